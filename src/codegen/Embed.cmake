# Writes the runtime and the templates to OUTPUT, as C++ initialisers {"name", R"(text)"}.
set(here ${CMAKE_CURRENT_LIST_DIR})
file(GLOB names RELATIVE ${here} ${here}/runtime/*.ts ${here}/templates/*.in)
set(entries "")
foreach(name ${names})
  file(READ ${here}/${name} text)
  string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
file(WRITE ${OUTPUT} "${entries}")
