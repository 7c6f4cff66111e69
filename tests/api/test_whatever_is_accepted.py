"""Whatever is accepted can be saved and opened again. SLOSH_SEEDS=1000-2000 makes it a real search."""
import os

import pytest

from harness import SANITIZED, Server
from random_scenes import TYPES, RandomScene

FIRST, END = map(int, os.environ.get("SLOSH_SEEDS", "0-12" if SANITIZED else "0-24").split("-"))
SEEDS_AT_ONCE, ROUNDS = 40, 12 if SANITIZED else 24
# Low limits keep extreme values cheap, and are often reached.
LIMITS = ["--max-triangles", 30000, "--max-springs", 2000, "--max-work", 10**8, "--max-objects", 5,
          "--max-cells", 50000]


class Trial:
    """One seed's scene in the server that keeps a data directory, and its twin, made from its snapshot in another."""

    def __init__(self, seed):
        self.random, self.path = RandomScene(seed), f"/v1/scenes/seed-{seed}"
        self.accepted, self.types = [], set()

    def read(self, server):
        return server.get(self.path + "?assets=embed").json

    def send(self, server, twins):
        """Returns whether it was accepted."""
        method, tail, body = self.random.request()
        answer = server.request(method, self.path + tail, body, status=(200, 201, 204, 404, 409, 422))
        if answer.status >= 400:
            assert self.read(server) == self.random.document, f"{method} {tail} {body} was refused, but changed it"
            return False
        self.accepted.append((method, tail, body))
        self.random.document = self.read(server)
        self.types |= {each["type"] for each in self.random.document["objects"].values()}
        twins.request(method, self.path + tail, body)
        assert self.read(twins) == self.random.document, "the restored scene has gone another way"
        return True

    def check_copies(self, server, twins):
        twins.put(self.path + "/snapshot", server.get(self.path + "/snapshot").body)
        assert self.read(twins) == self.random.document, "the snapshot restores another scene"
        twins.put("/v1/scenes/anew", self.random.document)
        twins.put("/v1/scenes/anew", server.get(self.path).json)

    def play(self, server, twins):
        try:
            if self.accepted:
                assert self.read(server) == self.random.document, "the data directory gives another scene"
            if any(self.send(server, twins) for _ in range(10)):
                self.check_copies(server, twins)
        except Exception as failure:
            story = "\n".join(map(repr, self.accepted))
            raise AssertionError(f"{self.path}, after:\n{story}\n{server.log[-2000:]}{twins.log[-2000:]}") from failure


@pytest.mark.parametrize("first", range(FIRST, END, SEEDS_AT_ONCE))
def test_whatever_is_accepted_restores_goes_back_and_reopens(tmp_path, first):
    """Each start of the server checks what the last one accepted, and has one more change accepted for each seed."""
    trials = [Trial(seed) for seed in range(first, min(first + SEEDS_AT_ONCE, END))]
    with Server(*LIMITS) as twins:
        for starts in range(ROUNDS):
            with Server("--data-dir", tmp_path, *LIMITS) as server:
                for trial in trials:
                    trial.play(server, twins)
                if starts % 4 != 3:  # a crash leaves a journal to replay, and a clean stop leaves checkpoints
                    server.kill()
        with Server("--data-dir", tmp_path, *LIMITS) as server:
            assert all(trial.read(server) == trial.random.document for trial in trials)
    assert all(len(trial.accepted) > ROUNDS * 0.8 for trial in trials)
    assert len(trials) < 12 or set().union(*(trial.types for trial in trials)) == set(TYPES)
