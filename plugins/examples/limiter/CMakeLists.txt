cmake_minimum_required(VERSION 3.18)
project(limiter C)

find_package(Tacet 0.2 REQUIRED)
tacet_add_plugin(limiter SOURCES limiter.c)
