find_package(Boost CONFIG REQUIRED)
find_package(utf8cpp REQUIRED)

pavane_folder(support Threads::Threads fmt::fmt)
target_link_libraries(pavane_support PRIVATE Boost::headers utf8cpp)
