package io.mapgrid.spring.data.scrolling;

import io.mapgrid.spring.data.GridRepository;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Window;
import org.springframework.data.repository.query.ListQueryByExampleExecutor;

interface Seats extends GridRepository<Seat, Seat.Place>, ListQueryByExampleExecutor<Seat> {

    Window<Seat> findFirst2By(ScrollPosition position);
}
