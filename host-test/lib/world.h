// SPDX-License-Identifier: ISC

// The installed plugins, and the URID map that their instances share.

#ifndef HOST_WORLD_H
#define HOST_WORLD_H

#include "error.h"

#include <lilv/lilv.h>
#include <lv2/urid/urid.h>

typedef struct World World;

/// URIDs mapped in advance, so that the audio thread need not ask.
typedef struct {
  LV2_URID atom_Bool;
  LV2_URID atom_Chunk;
  LV2_URID atom_Double;
  LV2_URID atom_Float;
  LV2_URID atom_Int;
  LV2_URID atom_Long;
  LV2_URID atom_Path;
  LV2_URID atom_Sequence;
  LV2_URID atom_String;
  LV2_URID log_Error;
  LV2_URID log_Trace;
  LV2_URID log_Warning;
  LV2_URID midi_MidiEvent;
} Urids;

/// Finds the bundles: those that came with this program, then LV2's own path.
World* world_new(Error* error);

/// Frees the world, which its instances must not outlive.  Null is allowed.
void world_free(World* world);

/// Finds a plugin by URI, by short name, or as the only one in a bundle's folder.
const LilvPlugin* world_find(World* world, const char* name, Error* error);

LilvWorld* world_lilv(World* world);
const Urids* world_urids(const World* world);

/// The URID features.  Any thread may use them; they take a lock.
LV2_URID_Map* world_map(World* world);
LV2_URID_Unmap* world_unmap(World* world);

/// Maps one URI, or returns 0 if memory is short.  Any thread; takes a lock.
LV2_URID world_urid(World* world, const char* uri);

/// The last part of a URI: "poly" for "urn:tacet:poly".  Points into `uri`.
const char* uri_tail(const char* uri);

#endif
