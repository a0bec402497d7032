"""Threads, signals, pickles and workers."""

import hashlib
import multiprocessing
import os
import pickle
import signal
import threading
import time

import pytest
from wordodds import Error, Model


def ask(model):
    """One question that stays on the calling thread, and one that takes a pool."""
    answers = model.prob("the", 10**6), model.table(["banana", "the"] * 2000, 99), model.series("a", 2, exact=True)
    return [repr(answer) for answer in answers], model.sample(20, seed=1)["text"]


@pytest.mark.parametrize("smoothing", [None, 0.5, "kneser-ney"])
def test_a_pickle_is_the_same_model(smoothing, tmp_path):
    (tmp_path / "text").write_text("the banana is in the bag")
    model = Model.text(tmp_path / "text", order=2, smoothing=smoothing)
    (tmp_path / "text").unlink()
    assert ask(pickle.loads(pickle.dumps(model))) == ask(model)


def test_a_pickle_of_another_layout_is_refused():
    with pytest.raises(Error, match="another release"):
        pickle.loads(pickle.dumps(Model.uniform("ab")).replace(b"snapshot 4", b"snapshot 0"))


def test_a_change_of_layout_raises_the_snapshot_number():
    """If this fails, raise the number in src/model/snapshot.rs, so that older pickles aren't misread."""
    models = [Model.from_matrix([[1, 3], [2, 2]], "ab", smoothing=own, first="a") for own in (1, "kneser-ney")]
    snapshots = b"".join(model._native.snapshot() for model in models)
    assert (snapshots[:19], hashlib.sha256(snapshots).hexdigest()[:12]) == (b"wordodds snapshot 4", "cc54c11cd840")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", [own for own in ("fork", "spawn") if own in multiprocessing.get_all_start_methods()])
def test_workers(method):
    model = Model.dictionary(order=2)
    wanted = ask(model)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(ask, [model] * 3).get(60) == [wanted] * 3


def test_threads_share_a_model():
    model, found = Model.dictionary(), []
    threads = [threading.Thread(target=lambda: found.append(ask(model))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == [ask(model)] * 4


@pytest.mark.parametrize(
    "work",
    [
        lambda: Model.uniform("ab").monkey("a" * 60, 10**5, simulate=10**5),
        lambda: Model.dictionary(order=3).prob("banana", 10**12, route="squaring"),
        lambda: Model.uniform("ACGT").table(all_words=16, n=10**6, top=1),
    ],
)
def test_ctrl_c_stops_work_that_holds_no_gil(work):
    # The timer is Python code, so it can only fire if the GIL is released.
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        work()
    timer.join()

    def is_idle():
        before = time.process_time()
        time.sleep(0.1)
        return time.process_time() - before < 0.02

    # Left to run, each would take far longer than this.
    assert any(is_idle() for _ in range(80))
    assert Model.uniform("HT").prob("H", 1)["hit"][0] == 0.5


def vouchers(_):
    return Model.template("[a-z0-9]{14}").sample(lines=1000, without="bad")["text"]


def free_texts(_):
    return Model.uniform("a-z0-9").sample(14, lines=1000)["text"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system doesn't fork")
@pytest.mark.parametrize("draw", [vouchers, free_texts])
def test_forked_workers_draw_different_texts(draw):
    """Two of 5,000 texts of 14 symbols are alike by chance with odds of 2e-15."""
    texts = draw(None)
    with multiprocessing.get_context("fork").Pool(4, maxtasksperchild=1) as pool:
        texts += sum(pool.map_async(draw, range(4), chunksize=1).get(60), [])
    assert len(set(texts)) == 5000
