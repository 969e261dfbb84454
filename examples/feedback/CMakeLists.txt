cmake_minimum_required(VERSION 3.21)
project(feedback LANGUAGES CXX)

find_package(kinrom 0.2 REQUIRED)

add_executable(feedback main.cpp)
target_link_libraries(feedback PRIVATE kinrom::kinrom)
