import { Body, Controller, Get, Patch } from '@nestjs/common';
import { BookDto, UpdateBookDto } from './book.dto.js';

@Controller('books')
export class BooksController {
  @Get()
  async list(): Promise<BookDto[]> {
    return [
      { title: 'Dune', authors: [{ fullName: 'F' }], credits: { editor: { fullName: 'E' } } },
    ];
  }

  @Patch()
  async update(@Body() book: UpdateBookDto): Promise<string> {
    return JSON.stringify(book);
  }
}
