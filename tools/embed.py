"""Writes the C file that compiles shaders, examples, API documents and the viewer into the binary.

usage: embed.py SOURCE_ROOT OUT.c OUT.d
"""
import sys
from pathlib import Path

PATTERNS = ["shaders/*", "api/*.json", "api/examples/*.json", "api/examples/art/*", "api/presets/*/*.json",
            "api/pictures/*", "clients/web/*.html", "clients/web/*.css", "clients/web/*.js", "clients/web/*.svg"]


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def main(root: Path, output: Path, depfile: Path) -> None:
    files = sorted({path for pattern in PATTERNS for path in root.glob(pattern) if path.is_file()},
                   key=lambda path: path.with_suffix("").as_posix() + "\0" + path.suffix)
    lines = ['#include "base/embedded.h"']
    for number, path in enumerate(files):
        # The assembler reads a file far faster than the compiler reads it as an array.
        assembly = (f".pushsection .rodata\nembedded_{number}:\n.incbin {quoted(str(path))}\n"
                    ".byte 0\n.popsection")
        lines.append("__asm__(" + quoted(assembly).replace("\n", "\\n") + ");")
        lines.append(f'extern const uint8_t embedded_{number}[] __attribute__((visibility("hidden")));')
    lines.append("const EmbeddedFile embedded_files[] = {")
    lines += [f"    {{{quoted(path.relative_to(root).as_posix())}, embedded_{number}, {path.stat().st_size}}},"
              for number, path in enumerate(files)]
    lines.append("    {0}};")
    output.write_text("\n".join(lines) + "\n")
    # A folder changes when a file is added to it, so folders are listed too.
    watched = files + sorted({folder for path in files for folder in (path.parent, path.parent.parent)} - {root})
    depfile.write_text(f"{output}: " + " ".join(str(path).replace(" ", "\\ ") for path in watched) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]), Path(sys.argv[3]))
