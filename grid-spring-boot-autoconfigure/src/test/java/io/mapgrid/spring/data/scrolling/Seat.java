package io.mapgrid.spring.data.scrolling;

import org.springframework.data.annotation.Id;

record Seat(@Id Place place, String holder) {

    record Place(String row, int number) {}
}
