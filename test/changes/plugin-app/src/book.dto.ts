// No decorators: every type here is known only through the Swagger CLI plugin.
import { PartialType } from '@nestjs/swagger';

export class AuthorDto {
  fullName: string;
}

export class BookDto {
  title: string;
  authors: AuthorDto[];
  credits?: { editor: AuthorDto };
}

export class UpdateBookDto extends PartialType(BookDto) {}
