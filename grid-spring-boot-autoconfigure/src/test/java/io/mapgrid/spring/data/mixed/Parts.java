package io.mapgrid.spring.data.mixed;

import io.mapgrid.spring.data.GridRepository;
import java.util.List;
import org.springframework.data.domain.Limit;

public interface Parts extends GridRepository<Part, Long> {
    List<Part> findByNameStartingWithOrderByIdDesc(String start, Limit limit);

    long deleteByIdGreaterThan(long id);
}
