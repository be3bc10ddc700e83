unit_test(batch LIBRARIES sv_batch)
