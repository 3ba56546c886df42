package io.mapgrid.benchmarks.harness;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Groups of horizontal bars as SVG. Each group has its own scale; a whisker spans the rounds. */
public final class Chart {

    private static final List<String> COLOURS = List.of("#0b6bcb", "#d9822b", "#8a94a0", "#5b9a5b");
    private static final int LEFT = 250;
    private static final int SPAN = 480;
    private static final int BAR = 13;

    private final StringBuilder body = new StringBuilder();
    private final String title;
    private final List<String> names;
    private int top = 58;

    public Chart(String title, List<String> names) {
        this.title = title;
        this.names = names;
        draw("<text x='12' y='22' font-weight='bold'>%s</text>", title);
        for (int i = 0; i < names.size(); i++) {
            int left = LEFT + i * 120;
            draw("<rect x='%d' y='34' width='11' height='11' fill='%s'/>", left, colour(i));
            draw("<text x='%d' y='44'>%s</text>", left + 16, names.get(i));
        }
    }

    public void group(String label, Map<String, Series> bars) {
        double scale =
                SPAN / bars.values().stream().mapToDouble(Series::highest).max().orElseThrow();
        draw("<text x='%d' y='%d' text-anchor='end'>%s</text>", LEFT - 10, top + BAR * bars.size() / 2 + 4, label);
        bars.forEach((name, series) -> {
            double end = LEFT + series.highest() * scale;
            draw(
                    "<rect x='%d' y='%d' width='%.1f' height='%d' fill='%s'/>",
                    LEFT, top, series.median() * scale, BAR - 2, colour(names.indexOf(name)));
            draw("<path d='M%.1f %d.5H%.1f' stroke='#222'/>", LEFT + series.lowest() * scale, top + 5, end);
            draw("<text x='%.1f' y='%d' font-size='11'>%s</text>", end + 5, top + 10, Table.figure(series.median()));
            top += BAR;
        });
        top += 10;
    }

    public String toSvg() {
        return "<svg xmlns='http://www.w3.org/2000/svg' width='800' height='" + top
                + "' font-family='sans-serif' font-size='12' fill='#222'>\n<title>" + title
                + "</title>\n<rect width='100%' height='100%' fill='#fff'/>\n" + body + "</svg>\n";
    }

    private static String colour(int index) {
        return COLOURS.get(index % COLOURS.size());
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private void draw(String element, Object... values) {
        body.append(String.format(Locale.ROOT, element, values)).append('\n');
    }
}
