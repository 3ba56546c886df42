package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import java.util.List;

/** The text of a SQL condition as a stream of tokens, with one token of look-ahead. */
final class SqlTokens {

    enum TokenType {
        WORD,
        QUOTED,
        PARAMETER,
        SYMBOL,
        END
    }

    /** @param text without its quotes, if it had any */
    record Token(TokenType type, String text, int start) {
        boolean is(String keyword) {
            return (type == TokenType.WORD || type == TokenType.SYMBOL) && text.equalsIgnoreCase(keyword);
        }
    }

    private static final List<String> SYMBOLS = List.of("<=", ">=", "<>", "!=", "==", "=", "<", ">", "(", ")", ",");
    private static final String ENDS_A_WORD = "<>!=(),'\"?;";
    private static final int SHOWN = 30;

    private final String sql;
    private int at;
    private Token ahead;

    SqlTokens(String sql) {
        if (sql.length() > PredicateSize.ALWAYS_ALLOWED) {
            throw new QueryException(
                    "The SQL text has " + sql.length() + " characters, and at most " + PredicateSize.ALWAYS_ALLOWED
                            + " are allowed. Split the query, or pass a long list as a parameter");
        }
        this.sql = sql;
        this.ahead = read();
    }

    Token peek() {
        return ahead;
    }

    Token next() {
        Token token = ahead;
        ahead = read();
        return token;
    }

    /** Takes the next token if it is this keyword or symbol. */
    boolean skip(String keyword) {
        boolean found = ahead.is(keyword);
        if (found) {
            next();
        }
        return found;
    }

    void expect(String keyword) {
        if (!skip(keyword)) {
            throw error(ahead.start(), "expected '" + keyword + "'");
        }
    }

    QueryException error(int index, String problem) {
        int end = Math.min(sql.length(), index + SHOWN);
        String place = index == sql.length()
                ? "at the end"
                : "near \"" + sql.substring(index, end).replaceAll("\\p{Cntrl}", " ") + "\"";
        return new QueryException("SQL error at position " + (index + 1) + ", " + place + ": " + problem);
    }

    private Token read() {
        while (at < sql.length() && Character.isWhitespace(sql.charAt(at))) {
            at++;
        }
        int start = at;
        if (at == sql.length()) {
            return new Token(TokenType.END, "", start);
        }
        for (String symbol : SYMBOLS) {
            if (sql.startsWith(symbol, at)) {
                at += symbol.length();
                return new Token(TokenType.SYMBOL, symbol, start);
            }
        }
        char first = sql.charAt(at++);
        if (first == '\'' || first == '"') {
            return new Token(TokenType.QUOTED, readQuoted(first, start), start);
        }
        if (first == '!' || first == ';') {
            throw error(start, "unexpected '" + first + "'");
        }
        while (at < sql.length()
                && !Character.isWhitespace(sql.charAt(at))
                && ENDS_A_WORD.indexOf(sql.charAt(at)) < 0) {
            at++;
        }
        return new Token(
                first == '?' || first == ':' ? TokenType.PARAMETER : TokenType.WORD, sql.substring(start, at), start);
    }

    private String readQuoted(char quote, int start) {
        StringBuilder text = new StringBuilder();
        while (true) {
            int end = sql.indexOf(quote, at);
            if (end < 0) {
                throw error(start, "the quote is never closed");
            }
            text.append(sql, at, end);
            at = end + 1;
            if (at == sql.length() || sql.charAt(at) != quote) {
                return text.toString();
            }
            text.append(quote);
            at++;
        }
    }
}
