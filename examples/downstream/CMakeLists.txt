cmake_minimum_required(VERSION 3.21)
project(downstream LANGUAGES CXX)

find_package(kinrom 0.2 REQUIRED)

add_executable(downstream main.cpp)
target_link_libraries(downstream PRIVATE kinrom::kinrom)
