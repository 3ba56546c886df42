package io.mapgrid.sample;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

/** Uses a stored map that the first version does not declare. */
@RestController
@RequestMapping("/reviews")
class ReviewController {

    record Details(String text) {}

    private final GridMap<Long, Review> reviews;

    ReviewController(Grid grid) {
        this.reviews = grid.getMap("reviews");
    }

    @GetMapping("/{id}")
    Review get(@PathVariable long id) {
        return Requests.found(reviews.get(id), "review " + id);
    }

    @PutMapping("/{id}")
    Review put(@PathVariable long id, @RequestBody Details details) {
        Review review = new Review(id, Requests.text("text", details.text()));
        reviews.set(id, review);
        return review;
    }

    @DeleteMapping("/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void delete(@PathVariable long id) {
        reviews.delete(id);
    }
}
