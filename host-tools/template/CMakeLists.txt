cmake_minimum_required(VERSION 3.18)
project(controller C)

# Proves the model's requirements and writes it as C, whenever the model has changed.
find_program(FPN fpn REQUIRED)
add_custom_command(
  OUTPUT model.c model.h
  COMMAND ${FPN} compile ${CMAKE_CURRENT_SOURCE_DIR}/model.toml -o model.c
  DEPENDS model.toml ${FPN}
  VERBATIM)

add_executable(controller main.c ${CMAKE_CURRENT_BINARY_DIR}/model.c)
target_include_directories(controller PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_features(controller PRIVATE c_std_99)
