talkaround_folder(flowgraphs USES core phy mac floor relay voice radio LINKS Boost::headers)
