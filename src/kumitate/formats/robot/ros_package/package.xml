<?xml version="1.0"?>
<package format="3">
  <name>@@{name}</name>
  <version>0.1.0</version>
  <description>The links, joints and meshes of @@{name}, exported by Kumitate.</description>
  <maintainer email="maintainer@example.com">Maintainer</maintainer>
  <license>NOASSERTION</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <exec_depend>joint_state_publisher_gui</exec_depend>
  <exec_depend>robot_state_publisher</exec_depend>
  <exec_depend>ros_gz_sim</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <export>
    <build_type>ament_cmake</build_type>
    <gazebo_ros gazebo_model_path="${prefix}/.."/>
  </export>
</package>
