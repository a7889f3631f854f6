# What `cmake --install` installs, in two components: programs and development. CPack makes one
# Debian package of each.

include(CMakePackageConfigHelpers)

function(nexttouch_install_development)
  set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME development)
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/nexttouch)

  install(TARGETS nexttouch_core nexttouch_wire nexttouch_rpc nexttouch_client EXPORT nexttouch
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY core/include/ proto/include/ client/include/
                    ${PROJECT_BINARY_DIR}/proto/generated/
          TYPE INCLUDE FILES_MATCHING PATTERN *.h)

  install(EXPORT nexttouch NAMESPACE nexttouch:: FILE nexttouch-targets.cmake
          DESTINATION ${config_dir})
  # Every release keeps the interface of those before it.
  write_basic_package_version_file(nexttouch-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES cmake/nexttouch-config.cmake ${PROJECT_BINARY_DIR}/nexttouch-config-version.cmake
          DESTINATION ${config_dir})
  install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/libnexttouch-dev RENAME copyright)
endfunction()

function(nexttouch_install_programs)
  set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)

  install(TARGETS nexttouch nexttouch-server)
  install(DIRECTORY proto/nexttouch DESTINATION ${CMAKE_INSTALL_DATADIR}/nexttouch/proto)
  install(FILES packaging/nexttouch-server.service DESTINATION lib/systemd/system)

  install(FILES LICENSE TYPE DOC RENAME copyright)
  install(FILES NOTICE TYPE DOC)
  foreach(package libcli11-dev libeigen3-dev libutfcpp-dev nlohmann-json3-dev)
    install(FILES /usr/share/doc/${package}/copyright OPTIONAL
            DESTINATION ${CMAKE_INSTALL_DOCDIR}/third-party RENAME ${package})
  endforeach()
endfunction()

nexttouch_install_development()
if(NEXTTOUCH_PROGRAMS)
  nexttouch_install_programs()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The nexttouch authors" CACHE STRING "The packages' Maintainer field")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME nexttouch)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAMS_DESCRIPTION "The server and the command line. Not a medical device.")

set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libnexttouch-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
# gRPC's own CMake package does not load without its compiler plugins.
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS
    "libgrpc++-dev, libprotobuf-dev, libssl-dev, protobuf-compiler-grpc")
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "The core and client libraries. Not a medical device.")

include(CPack)
