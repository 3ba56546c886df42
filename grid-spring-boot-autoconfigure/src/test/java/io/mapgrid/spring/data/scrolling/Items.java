package io.mapgrid.spring.data.scrolling;

import io.mapgrid.spring.data.GridRepository;
import io.mapgrid.spring.data.Query;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Sort;
import org.springframework.data.domain.Window;
import org.springframework.data.repository.query.QueryByExampleExecutor;

interface Items extends GridRepository<Item, Long>, QueryByExampleExecutor<Item> {

    interface Named {
        String getName();
    }

    record Label(Long id, String name) {}

    Window<Item> findBy(ScrollPosition position, Sort sort, Limit limit);

    Window<Named> findFirst2ByIdGreaterThanOrderByNameDesc(long id, ScrollPosition position);

    Window<Item> findByIdLessThan(long id, Pageable page);

    @Query("id > ?1")
    Window<Label> after(long id, ScrollPosition position, Limit limit);
}
