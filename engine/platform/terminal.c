#include "platform/terminal.h"

#include "platform/wake.h"

#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

/* The two threads take turns: the reader owns the strings from `turn` being posted until it sets `news`. */
static struct {
    pthread_t thread;
    sem_t turn;
    atomic_int news;
    char *prompt, *text, *addition, *listing, *history_path;
    bool started, interactive;
    struct termios modes;
} reader;

static void replace(char **slot, const char *text, size_t size) {
    free(*slot);
    *slot = text ? strndup(text, size) : NULL;
}

static void hand_over(ed_terminal_news news) {
    atomic_store(&reader.news, (int)news);
    ed_wake();
    while (sem_wait(&reader.turn) != 0) {
    }
}

static char *current_prompt(EditLine *editor) {
    (void)editor;
    return reader.prompt;
}

static unsigned char complete(EditLine *editor, int key) {
    (void)key;
    const LineInfo *line = el_line(editor);
    replace(&reader.text, line->buffer, (size_t)(line->cursor - line->buffer));
    hand_over(ED_TERMINAL_COMPLETE);
    if (reader.addition && *reader.addition) el_insertstr(editor, reader.addition);
    if (!reader.listing || !*reader.listing) return CC_REFRESH;
    printf("\n%s\n", reader.listing);
    return CC_REDISPLAY;
}

static void edit_lines(void) {
    /* Or libedit drops all but ASCII. It is for this thread alone, since jobs may be reading text. */
    uselocale(newlocale(LC_CTYPE_MASK, "", NULL));
    HistEvent event;
    History *past = history_init();
    history(past, &event, H_SETSIZE, 1000);
    history(past, &event, H_SETUNIQUE, 1);
    if (reader.history_path) history(past, &event, H_LOAD, reader.history_path);
    EditLine *editor = el_init("eddyline", stdin, stdout, stderr);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_PROMPT, current_prompt);
    el_set(editor, EL_HIST, history, past);
    el_set(editor, EL_ADDFN, "complete", "Complete a name", complete);
    el_set(editor, EL_BIND, "^I", "complete", NULL);
    for (;;) {
        int count;
        const char *line = el_gets(editor, &count);
        bool cancelled = !line && count < 0 && errno == EINTR;
        replace(&reader.text, line, line ? strcspn(line, "\n") : 0);
        if (reader.text && *reader.text) history(past, &event, H_ENTER, reader.text);
        if (reader.text && reader.history_path) history(past, &event, H_SAVE, reader.history_path);
        if (!line) putchar('\n');
        hand_over(line ? ED_TERMINAL_LINE : cancelled ? ED_TERMINAL_CANCELLED : ED_TERMINAL_END);
    }
}

/* Not through stdio, whose lock this thread would still hold when the program ends. */
static void read_plain_lines(void) {
    for (;;) {
        size_t size;
        free(reader.text);
        FILE *line = open_memstream(&reader.text, &size);
        char c = '\0';
        ssize_t got;
        while ((got = read(STDIN_FILENO, &c, 1)) == 1 && c != '\n') fputc(c, line);
        fclose(line);
        hand_over(got == 1 || size > 0 ? ED_TERMINAL_LINE : ED_TERMINAL_END);
    }
}

static void *read_lines(void *unused) {
    (reader.interactive ? edit_lines : read_plain_lines)();
    return unused;
}

static void restore_modes(void) { tcsetattr(STDIN_FILENO, TCSANOW, &reader.modes); }
static void do_nothing(int signal) { (void)signal; }

bool ed_terminal_ask(const char *prompt, const char *history_path, ed_error *err) {
    replace(&reader.prompt, prompt, SIZE_MAX);
    if (reader.started) return sem_post(&reader.turn) == 0;
    replace(&reader.history_path, history_path, SIZE_MAX);
    reader.interactive = isatty(STDOUT_FILENO) && tcgetattr(STDIN_FILENO, &reader.modes) == 0;
    if (reader.interactive) {
        atexit(restore_modes);
        sigaction(SIGUSR1, &(struct sigaction){.sa_handler = do_nothing}, NULL);
    }
    sem_init(&reader.turn, 0, 0);
    reader.started = pthread_create(&reader.thread, NULL, read_lines, NULL) == 0;
    return reader.started || ED_FAIL(err, "cannot start reading the terminal");
}

ed_terminal_news ed_terminal_poll(const char **text) {
    ed_terminal_news news = (ed_terminal_news)atomic_exchange(&reader.news, ED_TERMINAL_NOTHING);
    *text = news ? reader.text : NULL;
    return news;
}

void ed_terminal_complete(const char *addition, const char *listing) {
    replace(&reader.addition, addition, SIZE_MAX);
    replace(&reader.listing, listing, SIZE_MAX);
    sem_post(&reader.turn);
}

void ed_terminal_cancel(void) {
    if (reader.started && reader.interactive) pthread_kill(reader.thread, SIGUSR1);
}
