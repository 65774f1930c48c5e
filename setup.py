from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

manifest = ElementTree.parse("package.xml")


def files_in(folder):
    return sorted(str(path) for path in Path(folder).iterdir() if path.is_file())


setup(
    name="kbf_tracker",
    version=manifest.findtext("version"),
    description=manifest.findtext("description"),
    license=manifest.findtext("license"),
    packages=find_packages(include=["kbf_tracker*"]),
    package_data={"": ["*.html", "*.css", "*.json"], "kbf_tracker.io.bags": ["msg/*.msg"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/kbf_tracker"]),
        ("share/kbf_tracker", ["package.xml"]),
        ("share/kbf_tracker/config", files_in("config")),
        ("share/kbf_tracker/config/nav2", files_in("config/nav2")),
        ("share/kbf_tracker/launch", files_in("launch")),
    ],
    python_requires=">=3.10",
    install_requires=[
        "av>=8.1",
        "numpy>=1.21.5",
        # From 4.12 on it needs NumPy 2, and pip would replace that of Humble, Jazzy or Kilted.
        'opencv-contrib-python-headless<4.12; python_version<"3.13"',
        "opencv-contrib-python-headless",
        "pyyaml",
        "rosbags>=0.11.9",
        "scipy>=1.8",
        "threadpoolctl",
        "tqdm",
    ],
    extras_require={
        # Likewise, later releases of these two need a newer NumPy than Humble's.
        "plot": [
            'contourpy<1.3; python_version<"3.11"',
            'matplotlib<3.9; python_version<"3.11"',
            "matplotlib",
        ],
        # And so does ONNX Runtime from 1.13 on. The releases before it crash with NumPy 2.
        "network": [
            'numpy<2; python_version<"3.11"',
            'onnxruntime<1.13; python_version<"3.11"',
            "onnxruntime",
        ],
        "cluster": ["distributed"],
        "test": ["hypothesis", "pytest"],
    },
    entry_points={
        "console_scripts": [
            "kbf-tracker = kbf_tracker.cli:main",
            "nav2_goal = kbf_tracker.ros.commands:nav2_goal",
            "open_rviz = kbf_tracker.ros.commands:open_rviz",
            "player_node = kbf_tracker.ros.commands:player_node",
            "selector_node = kbf_tracker.ros.commands:selector_node",
            "tracker_node = kbf_tracker.ros.commands:tracker_node",
        ]
    },
)
