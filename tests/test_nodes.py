import threading

from lamq.core.expressions import Definition, Void


def test_two_threads_can_build_lazy_parts_at_once():
    both_inside = threading.Barrier(2, timeout=60)

    def build():
        both_inside.wait()
        return Void()

    first, second = Definition("f", None, build), Definition("g", None, build)
    (thread := threading.Thread(target=lambda: first.body)).start()
    assert second.body is second.body
    thread.join()
