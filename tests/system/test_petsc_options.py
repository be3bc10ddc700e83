"""The words after --."""

import pytest
from harness import assert_one_message, small_scene


@pytest.mark.sanitize
def test_monitor_and_log_view(selvedge):
    run = selvedge.run(small_scene(), petsc=["-ksp_monitor", "-log_view"], ranks=2)
    summary, text = run.summary(), run.result.stdout
    assert text.count("KSP Residual norm") == summary["cg_iterations"] + summary["linear_solves"]
    assert "KSPSolve" in text and "SvForces" in text
    assert "PETSc option" not in run.result.stderr


def test_options_come_from_a_file(selvedge):
    (selvedge.folder / "options").write_text("# mine\n\n-ksp_type pipecg\n  -ksp_view\n")
    run = selvedge.run(small_scene(), petsc=["-options_file", "options"])
    assert "type: pipecg" in run.result.stdout
    assert run.result.stderr == ""


@pytest.mark.parametrize("ranks", [1, 3])
def test_an_unused_option_gets_one_warning(selvedge, ranks):
    run = selvedge.run(small_scene(), petsc=["-ksp_moniter"], ranks=ranks)
    assert_one_message(run.result, 0, "warning", "-ksp_moniter")


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        (["-ksp_type", "guess"], "guess"),
        (["-options_file", "absent"], "absent: No such file"),
        (["-options_file", "."], "Is a directory"),
        (["-options_file", "options"], "options:2"),
        (["-prefix_pop"], "prefixes"),
    ],
)
def test_a_bad_option_is_refused(selvedge, ranks, options, phrase):
    (selvedge.folder / "options").write_text("-ksp_view\nksp_type cg\n")
    run = selvedge.attempt(small_scene(), petsc=options, ranks=ranks)
    assert_one_message(run.result, 2, phrase)
    assert not run.directory.exists()
