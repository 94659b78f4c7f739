// What band-limiting changes around a jump or a corner in a waveform.

#ifndef TACET_DSP_EDGES_H
#define TACET_DSP_EDGES_H

/// The frames that one edge affects: half before it, half after.
#define EDGE_FRAMES 32U

/// The positions between two frames for which the correction is tabulated.
#define EDGE_PHASES 32U

/// The band-limited edge less the sharp one. Row `p` is for an edge that comes
/// `p / EDGE_PHASES` of a frame before frame `EDGE_FRAMES / 2`.
typedef struct {
  _Alignas(64) float rows[EDGE_PHASES + 1U][EDGE_FRAMES];
} EdgeTable;

typedef struct {
  EdgeTable jump;   ///< For a rise by 1.
  EdgeTable corner; ///< For a slope that grows by 1 per frame.
} Edges;

/// Returns the tables, which are filled in when the library is loaded.
const Edges* tacet_dsp_edges(void);

#endif
