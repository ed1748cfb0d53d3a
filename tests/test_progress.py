import pytest

from napari_stroke.progress import finish, stage


def test_stages_pass_on_progress_results_and_cancelling():
    closed = []

    def work():
        try:
            yield 0.5
            return "done"
        finally:
            closed.append(True)

    shares = []
    assert finish(stage(work(), 0.2, 0.4), shares.append) == "done"
    assert shares == pytest.approx([0.3])
    inner = work()
    cancelled = stage(inner, 0, 1)
    next(cancelled)
    cancelled.close()
    assert len(closed) == 2
