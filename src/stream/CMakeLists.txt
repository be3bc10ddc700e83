# The viewer protocol and both of its ends. Free of MPI.
add_library(sv_stream STATIC endpoint.c sockets.c protocol.c sample.c server.c snapshot.c
                             thinning.c ticket.c)
target_link_libraries(sv_stream PUBLIC sv_scene sv_files Threads::Threads)
