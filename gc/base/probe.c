#include "base/probe.h"

_Atomic(ProbeFunc) collector_probe;
