"""A ROS 2 description package: the URDF, its meshes, and launch files for RViz and Gazebo."""

from importlib.resources import files
from pathlib import Path
from string import Template

from kumitate.formats.robot.identifiers import Identifiers
from kumitate.formats.robot.robot_files import Bodies, Robot
from kumitate.formats.robot.urdf import Urdf
from kumitate.model.notice import Notice

_TEMPLATES = {
    "package.xml": "package.xml",
    "CMakeLists.txt": "CMakeLists.txt",
    "display.launch.py.in": "launch/display.launch.py",
    "gazebo.launch.py.in": "launch/gazebo.launch.py",
    "display.rviz": "rviz/display.rviz",
}


class _Filled(Template):
    delimiter = "@@"  # CMake and package.xml have their own uses for a dollar


def ros_files(bodies: Bodies, folder: Path) -> tuple[dict[Path, bytes | str], list[Notice]]:
    wanted = folder.resolve().name
    name = Identifiers(strict=True).given([wanted.lower()], "robot")[wanted.lower()].lower()
    path = folder / "urdf" / f"{name}.urdf"
    robot = Robot(bodies, path, folder / "meshes", f"package://{name}/meshes")
    urdf = Urdf(robot, name, strict=True)
    written, notices = urdf.files()
    base = urdf.links[bodies.mechanism.links[0].name]
    words = {"name": name, "base": base, "anchor": urdf.names.made("anchor", "joint")}
    for template, place in _TEMPLATES.items():
        text = (files(__package__) / "ros_package" / template).read_text(encoding="utf-8")
        written[folder / place] = _Filled(text).substitute(words)
    if name != wanted:
        notices.append(
            Notice("export", f'The package is called {name}, since ROS does not allow "{wanted}".')
        )
    return written, notices
