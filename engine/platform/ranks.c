/* ranks.c: no MPI header is included. The few calls used are declared here, with handles as wide as a
 * pointer: Open MPI's are the addresses of its symbols, and those of MPICH and its kin (Intel, Cray, MVAPICH)
 * are fixed numbers. A failed call ends the job, as is MPI's default. */
#include "platform/ranks.h"

#include "base/library.h"
#include "base/object.h"

#include <dlfcn.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

typedef uintptr_t handle;

static struct {
    int (*init)(int *, char ***, int, int *);
    int (*finalize)(void);
    int (*rank)(handle, int *);
    int (*size)(handle, int *);
    int (*send)(const void *, int, handle, int, int, handle);
    int (*receive)(void *, int, handle, int, int, handle, handle);
    int (*probe)(int, int, handle, int *, handle);
    int (*barrier)(handle, handle *);
    int (*test)(handle *, int *, handle);
    int (*gather)(const void *, int, handle, void *, int, handle, handle);
    int (*gather_unequal)(const void *, int, handle, void *, const int *, const int *, handle, handle);
    int (*split)(handle, int, int, handle *);
} mpi;
static const char *const functions[] = {"MPI_Init_thread",
                                        "MPI_Finalize",
                                        "MPI_Comm_rank",
                                        "MPI_Comm_size",
                                        "MPI_Send",
                                        "MPI_Recv",
                                        "MPI_Iprobe",
                                        "MPI_Ibarrier",
                                        "MPI_Test",
                                        "MPI_Allgather",
                                        "MPI_Allgatherv",
                                        "MPI_Comm_split",
                                        NULL};

enum { THREAD_SERIALIZED = 2, ASK = 1, ANSWER = 2 };
enum { PATIENCE = 20 }; /* seconds */

static struct {
    handle world, group, bytes, no_status;
    int any_source, rank, size, count;
    atomic_int next;
    bool joined, dealing;
    pthread_t dealer;
} team;

/* MPI's own waits spin, which would take a processor from a rank that has work. */
static void rest(void) { nanosleep(&(struct timespec){0, 500000}, NULL); }

/* Open MPI spends a quarter of a second looking for a cluster's network, which ranks on one machine do not
 * need. A choice in the environment or on mpirun's command line stands. */
static void prefer_shared_memory(void) {
    const char *all = getenv("OMPI_COMM_WORLD_SIZE"), *here = getenv("OMPI_COMM_WORLD_LOCAL_SIZE"),
               *ways = getenv("OMPI_MCA_btl");
    if (!all || !here || strcmp(all, here) != 0 || getenv("OMPI_MCA_pml") || getenv("OMPI_MCA_mtl")) return;
    if (ways && (ways[0] == '^' || !strstr(ways, "vader"))) return;
    setenv("OMPI_MCA_btl", "self,vader", false);
    setenv("OMPI_MCA_pml", "ob1", false);
}

/* MPI's start waits for every process of the launch, without a word and without an end. */
static void *explain_delay(void *started) {
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec += PATIENCE;
    if (sem_timedwait(started, &limit) != 0)
        fputs("eddyline: note: still waiting for the other ranks to start MPI; if they do not all run "
              "eddyline convert or batch, set EDDYLINE_MPI=none\n",
              stderr);
    return NULL;
}

static bool start_mpi(int *provided) {
    sem_t started;
    pthread_t watcher;
    sem_init(&started, 0, 0);
    bool watched = pthread_create(&watcher, NULL, explain_delay, &started) == 0;
    int status = mpi.init(NULL, NULL, THREAD_SERIALIZED, provided);
    sem_post(&started);
    if (watched) pthread_join(watcher, NULL);
    sem_destroy(&started);
    return status == 0;
}

static void await_all(handle group) {
    handle request = 0;
    mpi.barrier(group, &request);
    for (int met = 0; mpi.test(&request, &met, team.no_status) == 0 && !met;) rest();
}

bool ed_ranks_connection_is_open(int descriptor) {
    struct pollfd connection = {descriptor, POLLRDHUP, 0};
    struct stat status;
    return fstat(descriptor, &status) == 0 && S_ISSOCK(status.st_mode) && poll(&connection, 1, 0) == 0;
}

bool ed_ranks_join(const char *library, int *rank, int *size, ed_error *err) {
    prefer_shared_memory();
    /* Open MPI's plug-ins look for its symbols among the global ones. */
    void *loaded = dlopen(library, RTLD_LAZY | RTLD_GLOBAL);
    if (!ed_library_load(library, functions, &mpi, "working as several ranks", err)) return false;
    void *world = dlsym(loaded, "ompi_mpi_comm_world");
    team.group = team.world = world ? (handle)world : 0x44000000;
    team.bytes = world ? (handle)dlsym(loaded, "ompi_mpi_byte") : 0x4c00010d;
    team.no_status = world ? 0 : 1;
    team.any_source = world ? -1 : -2;
    int provided = 0;
    if (!start_mpi(&provided)) return ED_FAIL(err, "%s cannot start", library);
    team.joined = true;
    mpi.rank(team.group, &team.rank);
    mpi.size(team.group, &team.size);
    *rank = team.rank;
    *size = team.size;
    return provided >= THREAD_SERIALIZED || ED_FAIL(err, "%s was built without support for threads", library);
}

bool ed_ranks_split(int color, int *rank, int *size, ed_error *err) {
    if (!team.joined || team.dealing) return ED_FAIL(err, "the ranks are not ready for work");
    team.group = 0; /* MPICH writes only an int of it */
    mpi.split(team.world, color, team.rank, &team.group);
    mpi.rank(team.group, &team.rank);
    mpi.size(team.group, &team.size);
    *rank = team.rank;
    *size = team.size;
    return true;
}

void ed_ranks_leave(void) {
    if (team.joined && !team.dealing) {
        await_all(team.world);
        mpi.finalize();
    }
    team.joined = false;
}

static int take_number(void) {
    int number = atomic_fetch_add(&team.next, 1);
    return ED_MIN(number, team.count);
}

static void await_message(int source, int tag) {
    for (int waiting = 0; mpi.probe(source, tag, team.group, &waiting, team.no_status) == 0 && !waiting;)
        rest();
}

/* On a thread of rank 0, so that that rank can work too. */
static void *deal(void *unused) {
    for (int asking = team.size - 1; asking > 0;) {
        int rank = 0;
        await_message(team.any_source, ASK);
        mpi.receive(&rank, sizeof rank, team.bytes, team.any_source, ASK, team.group, team.no_status);
        int number = take_number();
        mpi.send(&number, sizeof number, team.bytes, rank, ANSWER, team.group);
        asking -= number == team.count;
    }
    return unused;
}

bool ed_ranks_begin(int count, ed_error *err) {
    if (!team.joined || team.dealing) return ED_FAIL(err, "the ranks are not ready for work");
    team.count = count;
    team.next = 0;
    team.dealing = team.rank == 0 && pthread_create(&team.dealer, NULL, deal, NULL) == 0;
    return team.rank > 0 || team.dealing || ED_FAIL(err, "cannot start a thread");
}

int ed_ranks_next(void) {
    if (team.rank == 0) return take_number();
    int number = 0;
    mpi.send(&team.rank, sizeof team.rank, team.bytes, 0, ASK, team.group);
    await_message(0, ANSWER);
    mpi.receive(&number, sizeof number, team.bytes, 0, ANSWER, team.group, team.no_status);
    return number;
}

char *ed_ranks_gather(const char *text, size_t size, size_t *total, ed_error *err) {
    if (!team.joined) return ED_FAIL_NULL(err, "the ranks are not ready for work");
    if (team.dealing) pthread_join(team.dealer, NULL);
    team.dealing = false;
    await_all(team.group);
    int own = (int)ED_MIN(size, INT_MAX), *sizes = ed_alloc((size_t)team.size, 2 * sizeof(int), err);
    if (!sizes) return NULL;
    mpi.gather(&own, sizeof own, team.bytes, sizes, sizeof own, team.bytes, team.group);
    *total = 0;
    for (int rank = 0; rank < team.size; *total += (size_t)sizes[rank++])
        sizes[team.size + rank] = (int)*total;
    char *all =
        *total < INT_MAX ? ed_alloc(*total, 1, err) : ED_FAIL_NULL(err, "the ranks' results exceed 2 GB");
    if (all) mpi.gather_unequal(text, own, team.bytes, all, sizes, sizes + team.size, team.bytes, team.group);
    free(sizes);
    return all;
}
