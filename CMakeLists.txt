cmake_minimum_required(VERSION 3.16)
project(feas_select_ros)

# feas_select_ros/tools/message_build.py sets this where colcon has not built the package.
option(FEAS_SELECT_MESSAGES_ONLY "Build the messages and nothing else" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)

set(message_dependencies action_msgs builtin_interfaces geometry_msgs std_msgs)
foreach(dependency IN LISTS message_dependencies)
  find_package(${dependency} REQUIRED)
endforeach()

# The ROS wheels on PyPI name include folders of the machine that built them, which CMake refuses.
foreach(dependency IN LISTS message_dependencies ITEMS service_msgs unique_identifier_msgs)
  set(target ${dependency}::${dependency}__rosidl_generator_py)
  if(TARGET ${target})
    get_target_property(named ${target} INTERFACE_INCLUDE_DIRECTORIES)
    set(present "")
    foreach(folder IN LISTS named)
      if(EXISTS "${folder}")
        list(APPEND present "${folder}")
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${present}")
  endif()
endforeach()

if(FEAS_SELECT_MESSAGES_ONLY)  # only Python will load them
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces
    EXCLUDE REGEX "^rosidl_typesupport_(introspection_)?cpp:")
endif()

file(GLOB messages RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES ${message_dependencies})

# Nearly all of a generated file's compile time goes on headers that the others include too, so
# they are compiled as one. The files of the other parts clash with each other.
foreach(part IN ITEMS generator_py typesupport_c typesupport_cpp typesupport_fastrtps_c
    typesupport_fastrtps_cpp typesupport_introspection_c)
  if(TARGET ${PROJECT_NAME}__rosidl_${part})
    set_target_properties(${PROJECT_NAME}__rosidl_${part} PROPERTIES
      UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endforeach()

# The wheels also export numpy's folder, which CMake refuses if it lies in the clone's .venv.
set(target ${PROJECT_NAME}__rosidl_generator_py)
if(TARGET ${target})
  get_target_property(named ${target} INTERFACE_INCLUDE_DIRECTORIES)
  if(named)
    set_target_properties(${target} PROPERTIES
      INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${named}>")
  endif()
endif()

# Writes lib/feas_select_ros/NAME, which calls MODULE's main().
function(install_python_executable name module)
  configure_file(resource/executable.in "executables/${name}" @ONLY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/${name}" DESTINATION lib/${PROJECT_NAME})
endfunction()

if(NOT FEAS_SELECT_MESSAGES_ONLY)
  # rosidl has made a Python package of the project's name; the sources join it there.
  install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}"
    PATTERN "*.pyc" EXCLUDE
    PATTERN "*.nb?" EXCLUDE
    PATTERN "__pycache__" EXCLUDE)
  install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
    PATTERN "__pycache__" EXCLUDE)

  set(nodes
    bag_player
    constraint_aggregator
    guide
    markers
    pipeline
    qp_controller
    recorder
    selector
    sim_robot
    turtlesim_bridge)
  foreach(node IN LISTS nodes)
    install_python_executable(${node} ${PROJECT_NAME}.nodes.${node})
  endforeach()

  install_python_executable(feas-select ${PROJECT_NAME}.cli.main)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/feas-select" DESTINATION bin)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
