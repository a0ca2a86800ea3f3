cmake_minimum_required(VERSION 3.21)
project(controller C)

# Proves the model's requirements and writes it as C, whenever the model or a part has changed.
find_program(FPN fpn REQUIRED)
add_custom_command(
  OUTPUT model.c model.h
  COMMAND ${FPN} compile ${CMAKE_CURRENT_SOURCE_DIR}/model.toml -o model.c --depfile model.d
  DEPENDS model.toml ${FPN}
  DEPFILE model.d
  VERBATIM)

add_executable(controller main.c ${CMAKE_CURRENT_BINARY_DIR}/model.c)
target_include_directories(controller PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_features(controller PRIVATE c_std_99)

# `ctest` runs the model's tests on this machine, even if the build is for another.
enable_testing()
add_test(NAME model COMMAND ${FPN} test ${CMAKE_CURRENT_SOURCE_DIR}/model.toml)
