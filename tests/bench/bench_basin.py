"""A basin's tick, impact and buffer, and how they grow with its cells."""
from measure import program, row

TARGETS_MS = {"tick": 0.05, "impact": 0.1, "buffer": 1.5}


def basin():
    usual = program("bench_basin", 256, 144)
    tenfold = program("bench_basin", 768, 480)
    primes = program("bench_basin", 257, 149)

    for work, target in TARGETS_MS.items():
        took, growth = usual[work], tenfold[work] / usual[work]
        row(f"a basin's {work}, 256x144 cells", f"{took:.3f} ms", "", f"under {target} ms", took < target)
        row(f"a basin's {work}, ten times the cells", f"{growth:.1f} times", "256x144",
            "at most 13 times", growth <= 13)
    row("a basin's buffer, 257x149 cells, both prime", f"{primes['buffer']:.2f} ms",
        f"{usual['buffer']:.2f} ms at 256x144")
    row("a basin's tick in the heaviest rain", f"{usual['rain']:.3f} ms", f"{usual['tick']:.3f} ms with none")
