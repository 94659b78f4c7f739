# Tacet's CMake package, for `find_package(Tacet)`.
#
#   tacet_add_plugin(NAME SOURCES file... [FILES file...])
#
# builds NAME.lv2 in the current binary folder: a bundle with its Turtle, which works on
# machines without Tacet. FILES are factory files, which keep their relative paths; one
# with an absolute path goes to the top of the bundle. NAME is an object library, so
# `target_link_libraries(NAME ...)` and its like apply. The bundle is installed in
# TACET_LV2DIR.

cmake_policy(VERSION 3.18)
include(CMakeFindDependencyMacro)
find_dependency(PkgConfig)

set(TACET_LV2DIR "lib/lv2" CACHE STRING
    "Where bundles are installed: absolute, or below the prefix")

# Asks pkg-config, which looks first beside this package, and splits its answer.
function(_tacet_ask result)
  set(path "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../../pkgconfig:$ENV{PKG_CONFIG_PATH}")
  execute_process(
    COMMAND "${CMAKE_COMMAND}" -E env "PKG_CONFIG_PATH=${path}"
            "${PKG_CONFIG_EXECUTABLE}" ${ARGN}
    OUTPUT_VARIABLE answer ERROR_VARIABLE cause RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "pkg-config cannot give Tacet's flags:\n${cause}")
  endif()
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${result} "${answer}" PARENT_SCOPE)
endfunction()

# A running host may have the old file mapped, so that is removed and not written over.
function(_tacet_copy from to)
  get_filename_component(folder "${to}" DIRECTORY)
  add_custom_command(
    OUTPUT "${to}" DEPENDS "${from}" VERBATIM
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
    COMMAND "${CMAKE_COMMAND}" -E rm -f "${to}"
    COMMAND "${CMAKE_COMMAND}" -E copy "${from}" "${to}")
endfunction()

function(tacet_add_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;FILES")
  if(arg_UNPARSED_ARGUMENTS OR NOT arg_SOURCES)
    message(FATAL_ERROR "Usage: tacet_add_plugin(NAME SOURCES file... [FILES file...])")
  endif()

  set(packages tacet-lv2)
  if(arg_SOURCES MATCHES "\\.(cc|cpp|cxx)(;|$)")
    list(APPEND packages tacet-cxx)
  endif()
  _tacet_ask(cflags --cflags ${packages})
  _tacet_ask(libs --libs ${packages})
  _tacet_ask(headers --variable=includedir tacet-lv2)
  _tacet_ask(collector --variable=collector tacet-lv2)
  _tacet_ask(window --variable=window tacet-lv2)

  add_library(${name} OBJECT ${arg_SOURCES})
  set_target_properties(${name} PROPERTIES
    POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden)
  target_compile_options(${name} PRIVATE ${cflags} -ffp-contract=off
    "-ffile-prefix-map=${CMAKE_SOURCE_DIR}=." "-ffile-prefix-map=${CMAKE_BINARY_DIR}=."
    "-ffile-prefix-map=${headers}=include")
  target_link_options(${name} INTERFACE "LINKER:--as-needed,--gc-sections,-z,now")
  foreach(flag IN LISTS libs)
    if(flag MATCHES "^-L(.*)") # As a library, a path with a space would be split
      target_link_options(${name} INTERFACE "${flag}")
    else()
      target_link_libraries(${name} INTERFACE "${flag}")
    endif()
  endforeach()

  set(bundle "${CMAKE_CURRENT_BINARY_DIR}/${name}.lv2")
  set(exports "${CMAKE_CURRENT_BINARY_DIR}/${name}.map")
  file(GENERATE OUTPUT "${exports}" CONTENT "{ global: lv2_descriptor; local: *; };\n")
  add_library(${name}-binary MODULE)
  target_link_libraries(${name}-binary PRIVATE ${name})
  target_link_options(${name}-binary PRIVATE "-Wl,--version-script=${exports}")
  # The generator expression keeps a folder for the configuration out of the bundle
  set_target_properties(${name}-binary PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "$<1:${bundle}>"
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN")

  # Bundles in one host share whichever copy of the collector is loaded first
  set(copies "")
  foreach(library IN LISTS collector)
    get_filename_component(library_name "${library}" NAME)
    list(APPEND copies "${bundle}/${library_name}")
    _tacet_copy("${library}" "${bundle}/${library_name}")
  endforeach()
  foreach(file IN LISTS arg_FILES)
    get_filename_component(from "${file}" ABSOLUTE)
    if(IS_ABSOLUTE "${file}" OR file MATCHES "(^|/)\\.\\./")
      get_filename_component(file "${file}" NAME)
    endif()
    _tacet_copy("${from}" "${bundle}/${file}")
    list(APPEND copies "${bundle}/${file}")
  endforeach()

  # Linked as a program, the plugin checks and prints its own description. With
  # TACET_WINDOW it also copies in the window, which Tacet has if it was built with cairo.
  add_executable(${name}-describe)
  target_link_libraries(${name}-describe PRIVATE ${name})
  set(turtle "${bundle}/manifest.ttl" "${bundle}/plugin.ttl" "${bundle}/presets.ttl")
  add_custom_command(
    OUTPUT ${turtle} DEPENDS ${name}-describe ${copies} ${window} VERBATIM
    COMMAND "${CMAKE_COMMAND}" -E env "LD_LIBRARY_PATH=${bundle}"
            ${CMAKE_CROSSCOMPILING_EMULATOR} "$<TARGET_FILE:${name}-describe>"
            "${bundle}" ${name}.so ${window})

  add_custom_target(${name}-bundle ALL DEPENDS ${turtle})
  add_dependencies(${name}-bundle ${name}-binary)
  install(DIRECTORY "${bundle}" DESTINATION "${TACET_LV2DIR}" USE_SOURCE_PERMISSIONS)
endfunction()
