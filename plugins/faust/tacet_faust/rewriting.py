"""Makes Faust's C fit to run as many voices, in many instances, in short blocks."""

import re

from tacet_compiler.source import Error

from .interface import function

MOST_SAMPLES = 1 << 28
NUMBER = r"(?:float|double|int)"
ARRAY = re.compile(rf"(?m)^(?:static |\t){NUMBER} (\w+)\[(\d+)\]")


def replace(pattern: str, replacement: str, code: str) -> str:
    code, count = re.subn(pattern, replacement, code, flags=re.MULTILINE)
    if not count:
        raise Error("the C of this version of Faust is not understood: 2.54's is")
    return code


def without_text(name: str, code: str) -> str:
    """Drop all that holds the author's strings, which Faust does not escape."""
    for prefix in ("metadata", "buildUserInterface"):
        code = code.replace(function(prefix + name, code)[0], "")
    return code[code.rindex("#ifndef  __") :]


def move_tables(name: str, code: str) -> str:
    """Reach the tables through the state: static ones can have but one sample rate."""
    pattern = re.compile(rf"(?m)^static ({NUMBER} (\w+)\[\d+\];)\n")
    tables = pattern.findall(code)
    code = pattern.sub("", code)
    for _, table in tables:
        code = re.sub(rf"\b{table}\b", f"dsp->tables->{table}", code)
    first = f"\t_Alignas(FAUST_GRAIN) {name}Tables* tables;"
    code = replace(r"^typedef struct \{", rf"\g<0>\n{first}", code)
    code = replace(rf"^void classInit{name}\(", rf"\g<0>{name}* dsp, ", code)
    code = replace(rf"^\tclassInit{name}\((?=sample_rate)", r"\g<0>dsp, ", code)
    code = re.sub(
        rf"(\w+) = new{name}SIG\d+\(\);", r"\g<0> \1->tables = dsp->tables;", code
    )
    members = "".join(f"\t{declaration}\n" for declaration, _ in tables)
    return f"typedef struct {{\n{members}}} {name}Tables;\n{code}"


def give_tables_the_rate(name: str, code: str) -> str:
    """Faust 2.54 leaves the rate at 0 in the code that fills a table."""
    start = rf"^static void instanceInit{name}SIG\d+\(.*\{{\n"
    reads_rate = r"(?=(?:\t.*\n)*?\t.*dsp->fSampleRate)"
    setting = r"\g<0>\tdsp->fSampleRate = sample_rate;\n"
    return re.sub(start + reads_rate, setting, code, flags=re.MULTILINE)


def bound_indices(code: str, sizes: dict[str, int]) -> str:
    """Keep each index within its array.

    Faust omits the check where the sliders' ranges prove it needless, but notes go
    beyond the range of `freq`.
    """
    pieces = [""]
    arrays = []
    for token in re.split(r"(\w+\[|\])", code):
        if token.endswith("["):
            arrays.append(token[:-1])
            pieces.append("")
        elif token == "]":
            array, index = arrays.pop(), pieces.pop()
            is_safe = re.fullmatch(r"\d+|j\d+( - 1)?|max\(0, min\(.*, \d+\)\)", index)
            is_masked = re.fullmatch(r"(dsp->\w+|\(.*\)) & \d+", index)
            if array in sizes and not is_safe and not is_masked:
                index = f"max(0, min({index}, {sizes[array] - 1}))"
            pieces[-1] += f"{array}[{index}]"
        else:
            pieces[-1] += token
    return pieces[0]


def settling(loop: str) -> str:
    """Return statements that put each one-pole smoother of a control at its goal."""
    goal = r"(?P<goal>fSlow\d+)"
    feedback = r"(?P<pole>dsp->fConst\d+|fSlow\d+|[\d.]+f?) \* (?P=state)\[1\]"
    statements = ""
    for terms in (rf"{goal} \+ {feedback}", rf"{feedback} \+ {goal}"):
        for found in re.finditer(rf"(?P<state>dsp->fRec\d+)\[0\] = {terms};", loop):
            statements += found.expand(
                r"\tif (\g<pole> < 1) \g<state>[1] = \g<goal> / (1 - \g<pole>);\n"
            )
    return statements


def split_compute(name: str, code: str) -> str:
    """Take what depends on the controls alone out of compute(), into control().

    It may be dozens of calls to libm, and the kit's blocks are 64 frames at most.
    """
    sizes = {array: int(size) for array, size in ARRAY.findall(code)}
    if sum(sizes.values()) > MOST_SAMPLES:
        raise Error(f"the delay lines and tables exceed {MOST_SAMPLES} samples")
    found = re.search(rf"(?ms)^void compute{name}\(.*?\{{\n(.*?)^\}}", code)
    if not found:
        raise Error(f"the C of this version of Faust has no compute{name}()")
    before, comment, loop = bound_indices(found[1], sizes).partition("\t/* C99 loop */")
    channel = re.compile(r"(?m)^\tFAUSTFLOAT\* (\w+ = \w+\[\d+\];)\n")
    channels = "".join(f"\tfloat* {line}\n" for line in channel.findall(before))
    slow = re.findall(rf"(?m)^\t({NUMBER}) (\w+) = ", before)
    kept = [(kind, value) for kind, value in slow if re.search(rf"\b{value}\b", loop)]
    members = "".join(f"\t{kind} {value};\n" for kind, value in kept)
    stores = "".join(f"\tdsp->{value} = {value};\n" for _, value in kept)
    loads = "".join(f"\t{kind} {value} = dsp->{value};\n" for kind, value in kept)

    state = f"\t{name}* restrict dsp = state;\n"
    smoothers = settling(loop)
    functions = (
        f"static void {name}_control(void* state) {{\n{state}"
        f"\tconst int count = TACET_TICK;\n{channel.sub('', before)}{stores}}}\n"
        f"static void {name}_settle(void* state) {{\n{state}{loads}{smoothers}}}\n"
        f"enum {{ {name}_has_smoothers = {int(bool(smoothers))} }};\n"
        f"FAUST_COMPUTE({name}_compute) {{\n"
        f"{state}{channels}{loads}{comment}{loop}}}\n"
        f"static void {name}_fill_tables(void* state, int rate) {{\n"
        f"\tclassInit{name}(state, rate);\n}}\n"
        f"static void {name}_init(void* state, int rate) {{\n"
        f"\tinstanceInit{name}(state, rate);\n}}\n"
    )
    code = code[: found.start()] + functions + code[found.end() :]
    return replace(rf"^\}} {name};", rf"{members}\g<0>", code)


def rewrite(name: str, code: str) -> str:
    """Return the class `name`, with the functions of a FaustClass."""
    for step in (without_text, split_compute, move_tables, give_tables_the_rate):
        code = step(name, code)
    return code
