// Uses Selvedge as a guest in a program that has its own MPI, communicators and locale.
// Even ranks run the scene argv[1] into "even", while odd ranks run it without gravity into "odd".
#include <locale.h>
#include <selvedge/selvedge.h>
#include <stdio.h>

static SvStatus run_half(const char *path, int parity, SvError *error) {
    SvRunDef def = sv_default_run_def();
    MPI_Comm_split(MPI_COMM_WORLD, parity, 0, &def.simulation.comm);
    def.simulation.threads = 1;
    def.simulation.warn = NULL;
    def.directory = parity ? "odd" : "even";
    def.quiet = true;
    const char *weightless = "gravity=[0, 0.0, 0]";
    SvScene *scene;
    SvStatus status = sv_scene_load(def.simulation.comm, path, parity, &weightless, &scene, error);
    if (status == SV_OK)
        status = sv_run(scene, &def, error);
    sv_scene_destroy(scene);
    MPI_Comm_free(&def.simulation.comm);
    return status;
}

int main(int argc, char **argv) {
    int level, rank;
    setlocale(LC_ALL, "");
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    SvError error;
    SvStatus status = sv_initialize(0, NULL, &error);
    if (status == SV_OK)
        status = run_half(argv[1], rank % 2, &error);
    sv_finalize();
    if (status != SV_OK)
        fprintf(stderr, "%s\n", error.message);
    // MPI and the locale must still be the host's.
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0)
        printf("%.1f\n", 0.5);
    MPI_Finalize();
    return (int)status;
}
