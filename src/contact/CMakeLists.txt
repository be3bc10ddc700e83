add_library(sv_contact STATIC
    active_set.c constraint.c findings.c obstacles.c strain_limit.c touches.c
    post.c shape_geometry.c shapes.c
    detection/crossing.c detection/delivery.c detection/detector.c detection/dop.c
    detection/forest.c detection/guests.c detection/leaf.c detection/memo.c detection/narrow.c
    detection/planting.c detection/sieve.c
    impulse/encounter.c impulse/impulse.c impulse/relaxation.c impulse/roster.c impulse/zones.c)
target_link_libraries(sv_contact PUBLIC sv_solver OpenMP::OpenMP_C)
# The first lets the formulas' selections vectorise; the second keeps every processor's bits alike.
target_compile_options(sv_contact PRIVATE -fno-trapping-math -ffp-contract=off)
