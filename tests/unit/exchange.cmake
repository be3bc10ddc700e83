unit_test(mesh_formats LIBRARIES sv_scene)
