/* The report of `afesim characterize`. */
#include "sim/report/plot.h"
#include "sim/report/report.h"

enum { MOST_DOTS = 64 };

static void write_figure(FILE *to, const json_t *row) {
    static const char *const columns[] = {"min", "typ", "max"};
    const double measured = afe_json_number_at(row, "measured");
    const bool limited = !isnan(afe_json_number_at(row, "min")) || !isnan(afe_json_number_at(row, "max"));
    fputs("\n<tr>", to);
    afe_cell_text(to, afe_json_text_at(row, "label"));
    fprintf(to, "<td class=\"r\"><b>%s</b>", isnan(measured) ? "none" : afe_show_number(measured, 4).text);
    for (size_t i = 0; i < AFE_COUNT(columns); i++)
        afe_cell_figure(to, afe_html_figure(afe_json_number_at(row, columns[i]), ""));
    fprintf(to, "<td style=\"white-space:nowrap\">%s<td>", afe_html_at(row, "unit").text);
    if (!json_is_true(json_object_get(row, "passed")))
        afe_html_tag(to, AFE_TONE_FAIL, "outside");
    else
        afe_html_tag(to, limited ? AFE_TONE_PASS : AFE_TONE_IDLE, limited ? "inside" : "no limit");
    fprintf(to, "<td class=\"dim\">%s", afe_html_at(row, "method").text);
}

static void write_curve(FILE *to, const json_t *curve) {
    const json_t *x = json_object_get(curve, "x"), *y = json_object_get(curve, "y");
    afe_plot plot = {to, afe_json_text_at(curve, "label"), afe_axis_named(afe_json_text_at(curve, "x_label")),
                     afe_axis_named(afe_json_text_at(curve, "y_label"))};
    const size_t count = json_array_size(x);
    for (size_t i = 0; i < count; i++) {
        afe_axis_cover(&plot.x, json_number_value(json_array_get(x, i)));
        afe_axis_cover(&plot.y, json_number_value(json_array_get(y, i)));
    }
    plot.x.whole = true;
    afe_axis_widen(&plot.x, 0.01);
    afe_axis_widen(&plot.y, 0.05);
    afe_plot_begin(&plot);
    afe_path path = {.to = to, .style = "line one"};
    for (size_t i = 0; i < count; i++)
        afe_plot_to(&plot, &path, json_number_value(json_array_get(x, i)), json_number_value(json_array_get(y, i)));
    afe_path_end(&path);
    for (size_t i = 0; i < count && count <= MOST_DOTS; i++)
        afe_svg_dot(to, "one", afe_axis_at(&plot.x, json_number_value(json_array_get(x, i))),
                    afe_axis_at(&plot.y, json_number_value(json_array_get(y, i))));
    afe_plot_end(&plot, "");
}

bool afe_report_characterization(const json_t *table, FILE *to, afe_fault *fault) {
    const json_t *figures = json_object_get(table, "figures"), *curves = json_object_get(table, "curves");
    if (!json_is_array(figures)) return afe_fail(fault, "this is not a characterisation's result");
    afe_page_begin(to, table, "characterisation", afe_json_text_at(table, "chip"),
                   "every figure that has a limit is inside it");
    fputs("<dl>\n", to);
    afe_page_fact(to, "part", afe_json_text_at(table, "title"));
    afe_page_fact(to, "data sheet", afe_json_text_at(table, "sheet"));
    afe_page_fact(to, "analog", afe_json_text_at(table, "analog"));
    afe_page_fact(to, "seed", afe_show_number(afe_json_number_at(table, "seed"), 19).text);
    fputs("</dl>\n", to);
    afe_page_notes(to, table, AFE_TONE_IDLE);

    afe_page_section(to, "figures", "The model against the data sheet");
    afe_table_begin(to, "figure|#measured|#min|#typ|#max|unit||method");
    for (size_t i = 0; i < json_array_size(figures); i++) write_figure(to, json_array_get(figures, i));
    afe_table_end(to, 0, 0);

    afe_page_section(to, "curves", "Curves");
    fputs("<div class=\"pair\">\n", to);
    for (size_t i = 0; i < json_array_size(curves); i++) write_curve(to, json_array_get(curves, i));
    fputs("</div>\n", to);
    afe_page_params(to, table);
    afe_page_end(to, table);
    return true;
}
