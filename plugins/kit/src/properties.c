#include "instance.h"
#include "parameters.h"

#include <string.h>

/// The body of a patch:Set, apart from that of its value.
#define SET_OVERHEAD                                                                   \
  (sizeof(LV2_Atom_Object_Body) + 2U * sizeof(LV2_Atom_Property_Body) + 8U)

const TacetRef** tacet_property_field(const TacetKit* kit, const Property* property)
{
  char* const first = (char*)kit->self + property->element.spec->offset;
  return (const TacetRef**)(void*)first + property->element.number;
}

/// Returns whether the field has a new value.
static bool take_value(TacetKit* kit, Property* property)
{
  // Acquires the slot's value. If a newer one is there already, it is taken twice.
  const unsigned handed = atomic_load_explicit(&property->handed, memory_order_acquire);
  if (handed == atomic_load_explicit(&property->taken, memory_order_relaxed)) {
    return false;
  }

  TacetShared* const value = tacet_slot_get(&property->incoming);
  const TacetRef* const ref = value ? tacet_ref_new(kit->heap, value) : NULL;
  const bool taken = ref || !value;
  if (taken) {
    *tacet_property_field(kit, property) = ref;
    property->changed_in = kit->controls.round;
    if (property->element.spec->save) {
      tacet_slot_set(&property->kept, value);
      kit->wants_worker = true; // To empty `incoming`
    }
    // Releases `kept` to a job that sees this count
    atomic_store_explicit(&property->taken, handed, memory_order_release);
  } else {
    // The heap is full, so try again. Relaxed, since only this thread reads it.
    atomic_store_explicit(&kit->properties.news, true, memory_order_relaxed);
  }
  tacet_shared_release(value);
  return taken;
}

bool tacet_properties_receive(TacetKit* kit)
{
  // Each exchange acquires what a job did before it raised the flag
  Properties* const properties = &kit->properties;
  atomic_exchange_explicit(&properties->news, false, memory_order_acquire);
  if (atomic_exchange_explicit(&properties->file_chosen, false, memory_order_acquire)) {
    properties->state_changed = properties->to_report = true;
  }

  bool changed = tacet_parameters_receive(kit);
  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &properties->all[i];
    changed = take_value(kit, property) || changed;
    if (mailbox_receive(&property->report)) {
      property->to_report = properties->to_report = true;
    }
  }
  return changed;
}

void tacet_properties_get(TacetKit* kit, LV2_URID urid)
{
  tacet_parameters_get(kit, urid);
  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (property->element.spec->load && (!urid || urid == property->urid)) {
      property->to_report = kit->properties.to_report = true;
    }
  }
}

static void request_file(TacetKit* kit, Property* property, const LV2_Atom* value)
{
  const LV2_Atom_Forge* const forge = &kit->events.forge;
  if (value->type != forge->Path && value->type != forge->String) {
    tacet_log(kit, TACET_LOG_ERROR, "cannot load a file: the host sent no path");
    return;
  }

  // Hosts count no, one or two terminators in the size
  const char* const path = (const char*)(value + 1);
  const size_t length = strnlen(path, value->size);
  if (length > TACET_MAX_PATH_LENGTH) {
    tacet_log(kit, TACET_LOG_ERROR,
              "cannot load a file: its path is over 4095 bytes long");
    return;
  }
  mailbox_send(&property->request, path, length);
  kit->wants_worker = true;
}

void tacet_properties_set(TacetKit* kit, LV2_URID urid, const LV2_Atom* value)
{
  tacet_parameters_set(kit, urid, value);
  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (property->element.spec->load && urid == property->urid) {
      request_file(kit, property, value);
    }
  }
}

bool tacet_send_set(TacetKit* kit, LV2_URID urid, LV2_URID type, const void* body,
                    size_t size)
{
  if (!tacet_events_append(kit, SET_OVERHEAD + size)) {
    return false;
  }

  LV2_Atom_Forge* const forge = &kit->events.forge;
  LV2_Atom_Forge_Frame frame;
  lv2_atom_forge_object(forge, &frame, 0, kit->urids.patch_set);
  lv2_atom_forge_key(forge, kit->urids.patch_property);
  lv2_atom_forge_urid(forge, urid);
  lv2_atom_forge_key(forge, kit->urids.patch_value);
  lv2_atom_forge_atom(forge, (uint32_t)size, type);
  lv2_atom_forge_write(forge, body, (uint32_t)size);
  lv2_atom_forge_pop(forge, &frame);
  return true;
}

static bool send_path(TacetKit* kit, const Property* property)
{
  const char* const path = mailbox_path(&property->report);
  return tacet_send_set(kit, property->urid, kit->events.forge.Path, path,
                        strlen(path) + 1U);
}

static bool send_state_changed(TacetKit* kit)
{
  if (!tacet_events_append(kit, sizeof(LV2_Atom_Object_Body))) {
    return false;
  }
  LV2_Atom_Forge_Frame frame;
  lv2_atom_forge_object(&kit->events.forge, &frame, 0, kit->urids.state_changed);
  lv2_atom_forge_pop(&kit->events.forge, &frame);
  return true;
}

void tacet_properties_report(TacetKit* kit)
{
  Properties* const properties = &kit->properties;
  properties->state_changed = properties->state_changed && !send_state_changed(kit);
  properties->to_report = !tacet_parameters_report(kit) || properties->state_changed;
  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &properties->all[i];
    property->to_report = property->to_report && !send_path(kit, property);
    properties->to_report = properties->to_report || property->to_report;
  }
}

void tacet_keep(TacetKit* kit, const TacetRef* const* field, TacetShared* value)
{
  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (tacet_property_field(kit, property) == field && property->element.spec->save) {
      tacet_slot_set(&property->kept, value);
      kit->properties.state_changed = kit->properties.to_report = true;
    }
  }
}

void tacet_request_work(TacetKit* kit)
{
  // Releases what the plugin has prepared for the job
  atomic_store_explicit(&kit->properties.work_requested, true, memory_order_release);
  kit->wants_worker = true;
}
