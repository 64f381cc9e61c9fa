"""The program in which Normaliz runs: pickled requests come in, and pickled answers go out."""

import ctypes
import os
import pickle
import signal
import sys

_PR_SET_PDEATHSIG = 1


def serve() -> None:
    """Answer each request with (result, None) or (None, error), until the input ends."""
    if sys.platform == "linux":  # An orphan could compute for days.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever Normaliz prints must not mix with the answers.
    sys.path[:] = pickle.load(sys.stdin.buffer)
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")  # Idle threads must not hog a busy machine.
    import PyNormaliz_cpp as normaliz

    while True:
        try:
            goal, options, cone_input, threads = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            normaliz.NmzSetNumberOfNormalizThreads(threads)
            cone = normaliz.NmzCone(**cone_input)
            normaliz.NmzCompute(cone, [goal, *options])
            pickle.dump((normaliz.NmzResult(cone, goal), None), answers)
        except Exception as error:
            pickle.dump((None, f"{type(error).__name__}: {error}"), answers)
        answers.flush()


if __name__ == "__main__":
    serve()
