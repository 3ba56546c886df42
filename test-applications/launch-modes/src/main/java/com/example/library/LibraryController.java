package com.example.library;

import com.example.tables.Loan;
import io.mapgrid.Grid;
import io.mapgrid.spi.GridSpi;
import org.springframework.aot.AotDetector;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class LibraryController {

    private final Grid grid;
    private final Books books;
    private final Reviews reviews;
    private final JdbcTemplate jdbc;

    LibraryController(Grid grid, Books books, Reviews reviews, JdbcTemplate jdbc) {
        this.grid = grid;
        this.books = books;
        this.reviews = reviews;
        this.jdbc = jdbc;
    }

    @GetMapping("/review")
    String review() {
        return reviews.of("Emma").id() + " " + reviews.later("Emma").join().id();
    }

    @PostMapping("/books")
    String books() {
        books.save(new Book(1, "Emma"));
        return books.findByTitle("Emma") + " on " + books.shelfOf(1);
    }

    @PostMapping("/stores")
    String stores() {
        grid.getMap("loans").set(1L, new Loan(1, "reader"));
        return jdbc.queryForObject("select reader from loans", String.class) + ", "
                + grid.getMap("authors").get("Emma") + ", "
                + grid.getMap("covers").get("Emma");
    }

    @GetMapping("/cluster")
    String cluster() {
        return grid.members().size() + " members, conflicts " + GridSpi.of(grid).settingsConflicts();
    }

    @GetMapping("/launch")
    String launch() {
        ClassLoader loader = getClass().getClassLoader();
        return "aot=" + AotDetector.useGeneratedArtifacts() + " " + loader;
    }
}
