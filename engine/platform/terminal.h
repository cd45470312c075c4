/* terminal.h: lines from standard input, with editing, history and completion through libedit.
 * A thread of its own reads, so the window stays alive; it calls ed_wake when it has something. */
#pragma once
#include "base/error.h"

typedef enum ed_terminal_news {
    ED_TERMINAL_NOTHING,
    ED_TERMINAL_LINE,
    ED_TERMINAL_COMPLETE, /* Tab was pressed after the text; answer with ed_terminal_complete */
    ED_TERMINAL_CANCELLED,
    ED_TERMINAL_END,
} ed_terminal_news;

/* Starts reading one line. `history_path` may be NULL. */
bool ed_terminal_ask(const char *prompt, const char *history_path, ed_error *err);

/* `text` lasts until the next ask or complete. */
ed_terminal_news ed_terminal_poll(const char **text);

/* Inserts `addition` at the cursor, after printing `listing` unless that is empty. */
void ed_terminal_complete(const char *addition, const char *listing);

/* Abandons the line being typed. */
void ed_terminal_cancel(void);
