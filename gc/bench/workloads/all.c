#include "../workload.h"

const Workload* const workloads[] = {&churn_workload,
                                     &split_churn_workload,
                                     &stores_workload,
                                     &list_workload,
                                     &mixed_workload,
                                     &trees_workload,
                                     NULL};
