"""Prints the manual page or the bash completion, made from the program's option tables.

usage: python3 tools/command_help.py SLOSH_BINARY man|bash
"""
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

Json = dict[str, Any]

TEMPLATES = Path(__file__).resolve().parent.parent / "packaging"


def filled(template: str, **parts: str) -> str:
    """The template with each @NAME@ replaced."""
    return re.sub(r"@([A-Z]+)@", lambda match: parts[match[1].lower()], (TEMPLATES / template).read_text())


def roff(text: str) -> str:
    """Plain text as one line of a manual page, which must not be read as a request."""
    escaped = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return r"\&" + escaped


def man_option(option: Json) -> list[str]:
    flag = rf"\fB{roff('--' + option['name'])}\fR"
    if "letter" in option:
        flag = rf"\fB{roff('-' + option['letter'])}\fR, {flag}"
    if "value" in option:
        flag += rf" \fI{roff(option['value'])}\fR"

    meaning = option["help"]
    if "default" in option:
        meaning += f" ({option['default']})"
    if option["repeats"]:
        meaning += "; may be repeated"
    return [".TP", flag, roff(meaning)]


def man_command(command: Json) -> list[str]:
    usage = ["slosh", command["name"], command["operands"]]
    if command["options"] or command["limits"]:
        usage.append("[OPTION]...")

    lines = [f'.SS "{roff(" ".join(filter(None, usage)))}"', roff(command["summary"])]
    if command["limits"]:
        lines.append("It also takes the flags under LIMITS.")
    for option in command["options"]:
        lines += man_option(option)
    return lines


def man_page(tables: Json, version: str) -> str:
    commands = [line for command in tables["commands"] for line in man_command(command)]
    serve = next(command for command in tables["commands"] if command["name"] == "serve")
    limits = [line for limit in serve["limits"] for line in man_option(limit)]
    return filled("slosh.1.in", version=version, commands="\n".join(commands), limits="\n".join(limits))


def completer(value: str, formats: list[str]) -> str:
    """The shell's code that offers values, going by what help calls them."""
    if "|" in value:
        return f"_slosh_words '{value.replace('|', ' ')}'"
    if value == "ENDING":
        return f"_slosh_words '{' '.join(formats)}'"
    if "SCENE" in value or "EXAMPLE" in value:
        return '_slosh_scenes "$1"'
    if value == "DIR":
        return "_slosh_paths -d"
    if re.match(r"FILE|OUT|A\b", value):
        return "_slosh_paths -f"
    return ":"


def bash_command(command: Json, formats: list[str]) -> list[str]:
    options = command["options"] + command["limits"]
    flags = ["--help"] + [f"--{option['name']}" for option in options]

    flags_by_completer: dict[str, list[str]] = {}
    for option in options:
        if "value" in option:
            spellings = [f"--{option['name']}"] + [f"-{letter}" for letter in option.get("letter", "")]
            flags_by_completer.setdefault(completer(option["value"], formats), []).extend(spellings)

    operand = completer(command["operands"], formats)
    if command["name"] == "examples":
        operand = '_slosh_examples "$1"'

    return [f"    {command['name']})",
            "        case $previous in",
            *(f"        {' | '.join(names)}) {code} ;;" for code, names in flags_by_completer.items()),
            f"        *) if [[ $current == -* ]]; then _slosh_words '{' '.join(flags)}'; else {operand}; fi ;;",
            "        esac",
            "        ;;"]


def bash_completion(tables: Json) -> str:
    cases = [line for command in tables["commands"] for line in bash_command(command, tables["formats"])]
    names = " ".join(command["name"] for command in tables["commands"])
    return filled("completion.bash.in", commands=names, cases="\n".join(cases))


def main(binary: str, kind: str) -> str:
    tables = json.loads(subprocess.check_output([binary, "schema", "--commands"]))
    if kind == "bash":
        return bash_completion(tables)
    return man_page(tables, subprocess.check_output([binary, "--version"], text=True).strip())


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[2] not in ("man", "bash"):
        sys.exit(__doc__)
    print(main(sys.argv[1], sys.argv[2]), end="")
