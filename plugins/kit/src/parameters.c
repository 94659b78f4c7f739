// A parameter's `latest` is written by the audio thread and by restore(), and the later
// write wins. All accesses are relaxed: the value stands alone, and the properties'
// `news` orders a restored one before the audio thread looks.

#include "parameters.h"

#include "instance.h"

#include <string.h>

typedef struct {
  LV2_URID type;
  union {
    float real;
    int32_t whole;
  } body;
} Number;

static Number to_number(const TacetKit* kit, const Control* control, float value)
{
  const LV2_Atom_Forge* const forge = &kit->events.forge;
  switch (tacet_parameter_type(control->spec)) {
  case PARAMETER_BOOL:
    return (Number){forge->Bool, {.whole = (int32_t)value}};
  case PARAMETER_INT:
    return (Number){forge->Int, {.whole = (int32_t)value}};
  case PARAMETER_FLOAT:
    break;
  }
  return (Number){forge->Float, {.real = value}};
}

/// Reads a number of any type as a valid value of the control.
static bool read_number(const TacetKit* kit, const Control* control, Value value,
                        float* result)
{
  const LV2_Atom_Forge* const forge = &kit->events.forge;
  union {
    float as_float;
    double as_double;
    int32_t as_int;
    int64_t as_long;
  } number;
  const bool wide = value.type == forge->Double || value.type == forge->Long;
  const bool narrow = value.type == forge->Float || value.type == forge->Int ||
                      value.type == forge->Bool;
  if (!(wide && value.size == 8U) && !(narrow && value.size == 4U)) {
    return false;
  }

  memcpy(&number, value.bytes, value.size);
  *result = tacet_control_accept(control->spec,
                                 value.type == forge->Float    ? number.as_float
                                 : value.type == forge->Double ? (float)number.as_double
                                 : wide                        ? (float)number.as_long
                                                               : (float)number.as_int);
  return true;
}

static void owe_report(TacetKit* kit, Control* control)
{
  control->to_report = kit->properties.to_report = true;
}

void tacet_parameters_get(TacetKit* kit, LV2_URID urid)
{
  for (Control* control = kit->controls.parameters; control; control = control->next) {
    if (!urid || urid == control->urid) {
      owe_report(kit, control);
    }
  }
}

void tacet_parameters_set(TacetKit* kit, LV2_URID urid, const LV2_Atom* value)
{
  Control* control = kit->controls.parameters;
  while (control && control->urid != urid) {
    control = control->next;
  }
  if (!control) {
    return;
  }

  float target = 0.0F;
  owe_report(kit, control);
  if (!read_number(kit, control, (Value){value + 1, value->size, value->type},
                   &target)) {
    tacet_log(kit, TACET_LOG_ERROR, "cannot set a parameter: the host sent no number");
    return;
  }
  atomic_store_explicit(&control->latest, target, memory_order_relaxed);
  if (tacet_controls_aim(kit, control, target)) {
    tacet_controls_announce(kit);
  }
}

bool tacet_parameters_receive(TacetKit* kit)
{
  bool changed = false;
  for (Control* control = kit->controls.parameters; control; control = control->next) {
    const float latest = atomic_load_explicit(&control->latest, memory_order_relaxed);
    if (tacet_controls_aim(kit, control, latest)) {
      owe_report(kit, control);
      changed = true;
    }
  }
  return changed;
}

bool tacet_parameters_report(TacetKit* kit)
{
  for (Control* control = kit->controls.parameters; control; control = control->next) {
    if (control->to_report) {
      const Number number = to_number(kit, control, control->target);
      if (!tacet_send_set(kit, control->urid, number.type, &number.body,
                          sizeof(number.body))) {
        return false;
      }
      control->to_report = false;
    }
  }
  return true;
}

LV2_State_Status tacet_parameters_save(const Transfer* transfer)
{
  const TacetKit* const kit = transfer->job.kit;
  LV2_State_Status result = LV2_STATE_SUCCESS;
  for (Control* control = kit->controls.parameters; control; control = control->next) {
    const Number number = to_number(
        kit, control, atomic_load_explicit(&control->latest, memory_order_relaxed));
    result = first_error(result,
                         transfer->store(transfer->handle, control->urid, &number.body,
                                         sizeof(number.body), number.type, PORTABLE));
  }
  return result;
}

LV2_State_Status tacet_parameters_restore(Transfer* transfer, bool partial)
{
  TacetJob* const job = &transfer->job;
  LV2_State_Status result = LV2_STATE_SUCCESS;
  for (Control* c = job->kit->controls.parameters; c; c = c->next) {
    const Value value = tacet_transfer_retrieve(transfer, c->urid);
    float target = c->spec->initial;
    if (value.bytes && !read_number(job->kit, c, value, &target)) {
      tacet_job_fail(job, "the saved value is not a number");
      tacet_job_log_failure(job, "restore", c->spec->symbol);
      result = LV2_STATE_ERR_BAD_TYPE;
    } else if (value.bytes || !partial) {
      atomic_store_explicit(&c->latest, target, memory_order_relaxed);
      tacet_job_announce(job);
    }
  }
  return result;
}
