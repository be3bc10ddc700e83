unit_test(growth LIBRARIES sv_sim RANKS 1 5)
