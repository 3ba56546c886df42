package io.mapgrid.benchmarks.harness;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Groups of named horizontal bars as SVG, two groups to a row. Each has its own scale; a whisker spans the rounds. */
public final class Chart {

    private static final List<String> COLOURS =
            List.of("#0b6bcb", "#6fb1f0", "#d9822b", "#8a94a0", "#5b9a5b", "#a66bbe");
    private static final int COLUMNS = 2;
    private static final int COLUMN = 440;
    private static final int NAMES = 140;
    private static final int SPAN = 250;
    private static final int BAR = 14;
    private static final int TOP = 40;

    private final StringBuilder body = new StringBuilder();
    private final String title;
    private final List<String> names;
    private int groups;

    public Chart(String title, List<String> names) {
        this.title = title;
        this.names = names;
        draw("<text x='12' y='22' font-size='13' font-weight='bold'>%s</text>", title);
    }

    public void group(String label, Map<String, Series> bars) {
        int left = groups % COLUMNS * COLUMN + NAMES;
        int top = TOP + groups / COLUMNS * rowHeight();
        groups++;
        double scale =
                SPAN / bars.values().stream().mapToDouble(Series::highest).max().orElseThrow();
        draw("<text x='%d' y='%d' font-size='12' font-weight='bold'>%s</text>", left, top + 12, label);
        int y = top + 18;
        for (Map.Entry<String, Series> bar : bars.entrySet()) {
            Series series = bar.getValue();
            double end = left + series.highest() * scale;
            draw("<text x='%d' y='%d' text-anchor='end'>%s</text>", left - 6, y + 10, bar.getKey());
            draw(
                    "<rect x='%d' y='%d' width='%.1f' height='%d' fill='%s'/>",
                    left, y, series.median() * scale, BAR - 2, colour(names.indexOf(bar.getKey())));
            draw("<path d='M%.1f %d.5H%.1f' stroke='#222'/>", left + series.lowest() * scale, y + 5, end);
            draw("<text x='%.1f' y='%d'>%s</text>", end + 5, y + 10, Table.figure(series.median()));
            y += BAR;
        }
    }

    public String toSvg() {
        int height = TOP + (groups + COLUMNS - 1) / COLUMNS * rowHeight();
        return "<svg xmlns='http://www.w3.org/2000/svg' width='" + COLUMNS * COLUMN + "' height='" + height
                + "' font-family='sans-serif' font-size='11' fill='#222'>\n<title>" + title
                + "</title>\n<rect width='100%' height='100%' fill='#fff'/>\n" + body + "</svg>\n";
    }

    private int rowHeight() {
        return 30 + names.size() * BAR;
    }

    private static String colour(int index) {
        return COLOURS.get(index % COLOURS.size());
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private void draw(String element, Object... values) {
        body.append(String.format(Locale.ROOT, element, values)).append('\n');
    }
}
