"""A sound file for each parser of our own, for the mutation tests and the fuzzer to damage."""

import zipfile

from support import freecad, onshape, simscape
from support.mates import four_bar
from support.mechanisms import gear_train, machine, snake

import kumitate
from kumitate.formats.results.order_file import read_order
from kumitate.formats.robot.motion_tables import read_joint_values, read_tool_path
from kumitate.formats.robot.programs.reading import read_program
from kumitate.kinematics.motion.machine import Machine
from kumitate.kinematics.motion.tooling import tooling_of

MATED = b"""kumitate: 1
parts:
  a:
    fixed: true
    features:
      p: {plane: {point: [0, 0, 1], normal: [0, 0, 1], outline: [[0, 0, 1], [9, 0, 1], [0, 6, 1]]}}
      h: {hole: {point: [2, 1, 1], axis: [0, 0, 1], radius: 1, length: 1}}
  b:
    features:
      s: {shaft: {point: [0, 0, -1], axis: [0, 0, -1], radius: 1}}
      f: {frame: {point: [0, 0, 0], axis: [0, 0, 1], across: [1, 0, 0]}}
      q: {point: [3, 0, 0]}
mates:
  - {fits: [b.s, a.h], name: pin, joint: j, turn: [-10, 20], sense: opposed}
  - {distance: [a.p, b.q], value: 0}
  - {screw: [a.h, b.f], lead: 2}
"""
DRAWN = b"""kumitate: 1
name: clamp
units: mm
parts:
  jaw: &jaw
    shape: {polygon: [[0, 0], [9, 0], [9, 6], [0, 6]], holes: [[[1, 1], [2, 1], [2, 2]]]}
    colour: "#aa0000"
    mass: 0.2
  pad: {<<: *jaw, pose: {position: [0, 6], degrees: 90}, path: [top], cost: 2, group: soft}
  bolt: {shape: {polygon: [[9, 0], [12, 0], [9, 3]]}, role: screw, size: M3, engages: [jaw]}
  "p*": {flexible: true, note: Rubber}
rules: {before: [[pad, jaw]], together: [[jaw, bolt]], up: [0, 1, 0], friction: 0.2}
"""
SOLID = b"""kumitate: 1
units: in
parts:
  plate:
    shape:
      difference:
        - box: [4, 4, 1]
        - {cylinder: {diameter: 1, height: 1}, at: [2, 2, 0], threaded: {pitch: 0.1}}
  pin: {shape: {cone: {radius: 1, top_radius: 0.5, height: 2}, pose: {axis: [1, 0, 0], degrees: 9}}}
  nut: {shape: {prism: {sides: 6, across_flats: 2, height: 1}}}
  ring: {shape: {revolve: [[1, 0], [2, 0], [2, 1]]}}
"""
EDITS = b"""base: b
joints:
  - {between: [a, b], name: k, flip: true, kind: revolute, axis: [0, 0, 1], turn: [-5, 5]}
"""
GCODE = b"""%
O1 (demo)
N5 G21 G90 G54 G17 T1 M6
G0 X10 Y0 Z40 A0 C0
G43.4 H1
G1 A5 C10 F200 ; tilt
G3 X0 Y10 I-10 P1
G91 G20 G2 X.2 Y-.2 R.5
G49 M30
"""
APT = b"""PARTNO demo
UNITS/MM
MSYS/0,0,0,1,0,0,0,1,0
GOTO/10,0,40,$
0,0.6,0.8 $$ tilt
CIRCLE/0,0,40,0,0,1,10
GOTO/0,10,40
TLAXIS/0,0,1
GODLTA/5
FINI
"""


def written(name, content):
    def write(folder):
        (folder / name).write_bytes(content)
        return folder / name

    return write


def kinematic_step(folder, mechanism, ap214):
    kumitate.export(mechanism, folder / "a.stp", ap214=ap214)
    return folder / "a.stp"


def freecad_slider(folder):
    slider = freecad.joint("Slider", *freecad.TOPS, LengthMax=9, EnableLengthMax="true")
    return freecad.freecad_file(folder, {"J": slider})


# Each writes its file into a folder.
PARSERS = {
    "mates": written("a.yaml", MATED),
    "drawn": written("a.yaml", DRAWN),
    "solid": written("a.yaml", SOLID),
    "simscape": lambda folder: simscape.simscape_file(folder, simscape.AXLE + simscape.GAP),
    "onshape": lambda folder: onshape.onshape_file(folder, [onshape.on_base("REVOLUTE")]),
    "freecad": freecad_slider,
    "ap242": lambda folder: kinematic_step(
        folder, snake(("screw", "universal", "other"), shapes=False), False
    ),
    "ap214": lambda folder: kinematic_step(folder, gear_train(shapes=False), True),
    "joints": written("a.csv", b'Run 1\ntime;crank [deg]\n0;"1,5"\n1;2\n'),
    "toolpath": written("a.csv", b"x,y,z,i,j,k\n1,2,3,0,0,1\n4,5,6,0,1,1\n"),
    "gcode": written("a.nc", GCODE),
    "apt": written("a.apt", APT),
    "edits": written("a.yaml", MATED + EDITS),
    "order": written("a.csv", b"step,part\n1,crank + rocker\n2,coupler\n"),
}


def text_of(path):
    if path.suffix != ".FCStd":
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        return archive.read("Document.xml")


def rewrite(path, text):
    if path.suffix != ".FCStd":
        path.write_bytes(text)
        return
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("Document.xml", text)


def reader_of(name, of_models=kumitate.load):
    linkage = kumitate.mechanism(four_bar().assembly())
    mill = Machine(machine(), tooling_of(machine(), None, None))
    return {
        **dict.fromkeys(("gcode", "apt"), lambda path: read_program(path, mill)),
        "drawn": kumitate.load,
        "solid": kumitate.load,
        "joints": lambda path: read_joint_values(path, linkage),
        "toolpath": read_tool_path,
        "order": lambda path: read_order(path, linkage.assembly),
    }.get(name, of_models)
