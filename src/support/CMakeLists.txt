pavane_folder(support Threads::Threads fmt::fmt)
