file(GLOB_RECURSE sources CONFIGURE_DEPENDS fec/*.cc modem/*.cc channel/*.cc sim/*.cc)
if(FSOFEC_BLOCKS)
    file(GLOB_RECURSE block_sources CONFIGURE_DEPENDS blocks/*.cc)
endif()

# A wheel holds one self-contained extension module.
if(SKBUILD)
    set(kind STATIC)
else()
    set(kind SHARED)
endif()
add_library(gnuradio-fsofec ${kind} simd.cc ${sources} ${block_sources})
add_library(gnuradio::gnuradio-fsofec ALIAS gnuradio-fsofec)
target_include_directories(gnuradio-fsofec
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_compile_features(gnuradio-fsofec PUBLIC cxx_std_17)
# Fusing multiplies and adds would make decoders' results depend on the instruction set.
target_compile_options(gnuradio-fsofec PRIVATE
    -ffp-contract=off -fno-math-errno -fno-trapping-math -fno-semantic-interposition)
# The kernels keep vectors in arrays, which SVE's sizeless types forbid; such CPUs use NEON.
target_compile_definitions(gnuradio-fsofec PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_SSSE3)")
target_link_libraries(gnuradio-fsofec PRIVATE hwy::hwy Boost::headers Eigen3::Eigen Threads::Threads)
if(FSOFEC_BLOCKS)
    target_link_libraries(gnuradio-fsofec
        PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec PRIVATE gnuradio::gnuradio-fft)
endif()
set_target_properties(gnuradio-fsofec PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

add_library(fsofec-text STATIC text/row_parser.cc)
target_include_directories(fsofec-text PUBLIC ${PROJECT_SOURCE_DIR}/include .)

if(NOT SKBUILD)
    include(CMakePackageConfigHelpers)
    set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-fsofec)
    configure_file(../cmake/gnuradio-fsofecConfig.cmake.in gnuradio-fsofecConfig.cmake @ONLY)
    write_basic_package_version_file(gnuradio-fsofecConfigVersion.cmake
        COMPATIBILITY AnyNewerVersion)
    install(TARGETS gnuradio-fsofec EXPORT gnuradio-fsofecTargets)
    install(EXPORT gnuradio-fsofecTargets NAMESPACE gnuradio:: DESTINATION ${package_dir})
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-fsofecConfig.cmake
                  ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-fsofecConfigVersion.cmake
            DESTINATION ${package_dir})
    install(DIRECTORY ../include/gnuradio TYPE INCLUDE)
endif()
