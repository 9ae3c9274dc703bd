if(NOT Python_EXECUTABLE)
    execute_process(COMMAND sh ${PROJECT_SOURCE_DIR}/scripts/find-python
        OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE failed)
    if(failed)
        message(FATAL_ERROR "GNU Radio's Python was not found: give -DPython_EXECUTABLE")
    endif()
    set(Python_EXECUTABLE ${found} CACHE FILEPATH "The Python that GNU Radio was built for")
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

# Modules share C++ types only if they were built with the same pybind11.
find_program(GNURADIO_CONFIG_INFO gnuradio-config-info REQUIRED)
foreach(item version pybind prefix)
    execute_process(COMMAND ${GNURADIO_CONFIG_INFO} --${item}
        OUTPUT_VARIABLE gnuradio_${item} OUTPUT_STRIP_TRAILING_WHITESPACE)
endforeach()
find_package(pybind11 CONFIG QUIET PATHS ${gnuradio_prefix} NO_DEFAULT_PATH)
find_package(pybind11 CONFIG REQUIRED)
string(REGEX MATCH "^[0-9]+\\.[0-9]+" wanted "${gnuradio_pybind}")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" ours "${pybind11_VERSION}")
if(wanted AND NOT wanted STREQUAL ours)
    message(FATAL_ERROR
        "GNU Radio was built with pybind11 ${gnuradio_pybind}, but ${pybind11_DIR} has "
        "${pybind11_VERSION}. Install the distribution's (apt install pybind11-dev), not pip's, "
        "or point -Dpybind11_DIR at a matching one.")
endif()

file(GLOB binding_sources CONFIGURE_DEPENDS fsofec/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio::gnuradio-fsofec)
pybind11_add_module(_text NO_EXTRAS fsofec/captures/_text.cc)
target_link_libraries(_text PRIVATE fsofec-text)

if(SKBUILD)
    set(package gnuradio/fsofec)
    set(blocks_dir ${package}/grc)
    set(examples_dir ${package}/apps)
else()
    set(GR_PYTHON_DIR "" CACHE STRING "Where the gnuradio Python package goes")
    if(NOT GR_PYTHON_DIR)
        execute_process(
            COMMAND ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/cmake/site_dir.py ${CMAKE_INSTALL_PREFIX}
            OUTPUT_VARIABLE GR_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
    endif()
    set(package ${GR_PYTHON_DIR}/gnuradio/fsofec)
    set(blocks_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    set(examples_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/fsofec)

    get_filename_component(python_dir ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH to_lib ${python_dir}/gnuradio/fsofec/bindings ${CMAKE_INSTALL_FULL_LIBDIR})
    set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_lib}")
    file(RELATIVE_PATH bin_to_python ${CMAKE_INSTALL_FULL_BINDIR} ${python_dir})
    configure_file(../cmake/fsofec.in bin/fsofec @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/bin/fsofec TYPE BIN)
endif()

configure_file(../cmake/build_info.json.in build_info.json @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/build_info.json DESTINATION ${package})
install(TARGETS _native DESTINATION ${package}/bindings)
install(TARGETS _text DESTINATION ${package}/captures)
install(DIRECTORY fsofec/ DESTINATION ${package} FILES_MATCHING
    PATTERN *.py PATTERN *.pyi PATTERN *.toml PATTERN *.html PATTERN *.txt
    PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ../grc/ DESTINATION ${blocks_dir} FILES_MATCHING PATTERN *.yml)
install(DIRECTORY ../apps/ DESTINATION ${examples_dir} FILES_MATCHING PATTERN *.grc)
