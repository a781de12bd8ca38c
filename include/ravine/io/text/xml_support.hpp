#pragma once

// The target ravine::xml defines RAVINE_WITH_XML. The functions that differ with it stand in a
// namespace that is named after it, so one program may hold files that are compiled either way.
#if defined(RAVINE_WITH_XML)
#define RAVINE_DETAIL_XML with_xml
#else
#define RAVINE_DETAIL_XML without_xml
#endif
