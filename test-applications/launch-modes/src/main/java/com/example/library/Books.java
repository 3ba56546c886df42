package com.example.library;

import io.mapgrid.spring.data.GridRepository;
import java.util.List;

public interface Books extends GridRepository<Book, Long>, Shelves {

    List<Book> findByTitle(String title);
}
