# cmake -DFILES=LIST -DTEMPLATE=FILE -DOUTPUT=FILE -P Embed.cmake: writes text files into C++.
# In the template, @entries@ becomes a list of Asset{name, content}, and @literal@ the last content.

set(entries "")
foreach(path ${FILES})
  cmake_path(GET path FILENAME name)
  file(READ ${path} content)
  set(literal "R\"embedded(${content})embedded\"sv")
  string(APPEND entries "Asset{\"${name}\", ${literal}},\n")
endforeach()
configure_file(${TEMPLATE} ${OUTPUT} @ONLY)
file(TOUCH ${OUTPUT})
