# cmake -DROOT=... -DOWNER=client/formats -DFOLDER=src -P check-private-headers.cmake
# Fails if a file outside OWNER includes one from OWNER/FOLDER, by any path.

cmake_path(GET OWNER FILENAME owner_name)
foreach(top client core examples proto server tests)
  file(GLOB_RECURSE files RELATIVE ${ROOT} ${ROOT}/${top}/*.cc ${ROOT}/${top}/*.h)
  list(FILTER files EXCLUDE REGEX "^${OWNER}/")
  foreach(file IN LISTS files)
    file(STRINGS ${ROOT}/${file} lines REGEX "^ *# *include.*[\"</]${owner_name}/${FOLDER}/")
    if(lines)
      message(SEND_ERROR "${file} reaches into ${OWNER}/${FOLDER}; use ${OWNER}/include: ${lines}")
    endif()
  endforeach()
endforeach()
