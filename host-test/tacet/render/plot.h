// The picture of a render: waveform, heap use, collections and collector time.

#ifndef HOST_PLOT_H
#define HOST_PLOT_H

#include "draft.h"
#include "trace.h"

#include "chain/summary.h"

/// Writes the SVG to `draft`, which then waits for draft_commit().
bool plot_write(Draft* draft, const Trace* trace, const Request* request,
                const Performance* performance, const Summary* summary, Error* error);

#endif
